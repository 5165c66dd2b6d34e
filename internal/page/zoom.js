// A time plot stays the drawn SVG until the reader zooms. Its panels are then covered, and drawn anew from the figure's data.
for (const bar of document.querySelectorAll(".zoom")) {
  const figure = bar.parentElement;
  const data = JSON.parse(bar.dataset.zoom);
  let [from, to] = data.range;

  const add = (parent, tag, properties) => parent.appendChild(Object.assign(document.createElement(tag), properties));
  const draw = (parent, tag, attributes) => {
    const element = parent.appendChild(document.createElementNS("http://www.w3.org/2000/svg", tag));
    for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
    return element;
  };
  // The number x, with the digits that tell it from x + step.
  const format = (x, step) => {
    const digits = Math.min(Math.max(Math.ceil(-Math.log10(step) - 1e-9), 0), 100);
    return (Math.abs(x) < step / 2 ? 0 : x).toFixed(digits).replace("-", "−");
  };
  // The index of the first x that is not below t.
  const search = (x, t) => {
    let [low, high] = [0, x.length];
    while (low < high) {
      const middle = (low + high) >> 1;
      if (x[middle] < t) low = middle + 1; else high = middle;
    }
    return low;
  };

  let shortest = (to - from) / 100; // stretch of time that can be shown
  for (const panel of data.panels) {
    const sums = (changes, sum = 0) => changes.map(change => change === null ? Number("gap") : (sum += change) * panel.unit);
    for (const s of panel.series ??= []) {
      s.y = sums(s.y);
      s.y2 = s.kind === "envelope" ? sums(s.y2 ?? []) : null;
      s.sampled = !s.x && !s.kind.endsWith("lines"); // any other line is straight between its points
      if (s.sampled) shortest = Math.min(shortest, 4 * s.step);
      s.x ??= s.y.map((_, k) => k * s.step);
    }
  }

  const drawSeries = (parent, s, xOf, yOf, width) => {
    const [first, end] = [Math.max(search(s.x, from) - 1, 0), search(s.x, to) + 1];
    const points = y => s.x.slice(first, end).map((x, k) => Number.isFinite(y[first + k]) && `${xOf(x).toFixed(1)},${yOf(y[first + k]).toFixed(1)}`);
    let d;
    if (s.kind === "hlines") d = s.y.map(y => `M${xOf(from)},${yOf(y)}H${xOf(to)}`).join("");
    else if (s.kind === "vlines") d = s.x.map(x => `M${xOf(x)},0V9999`).join("");
    else if (s.y2) d = `M${[...points(s.y), ...points(s.y2).reverse()].filter(p => p).join(" ")}Z`;
    else d = points(s.y).map((p, k, all) => p ? (all[k - 1] ? "L" : "M") + p : "").join("");
    draw(parent, "path", { d, stroke: s.color, fill: s.y2 ? s.color : "none", "stroke-dasharray": s.dashed ? "5 3" : "none",
      "stroke-width": s.y2 || end - first > width || s.kind.endsWith("lines") ? 0.9 : 1.4 });
  };

  const valuesAt = t => {
    const lines = [];
    let time; // of the nearest sample, if the series are sampled
    for (const panel of data.panels) {
      for (const s of panel.series.filter(s => !s.kind.endsWith("lines") && s.x.length)) {
        const next = Math.min(search(s.x, t), s.x.length - 1);
        const before = Math.max(next - 1, 0);
        const share = Math.min((t - s.x[before]) / (s.x[next] - s.x[before]) || 0, 1);
        const nearest = share < 0.5 ? before : next;
        if (s.sampled) time ??= s.x[nearest];
        const at = y => s.sampled || before === next ? y[nearest] : y[before] + share * (y[next] - y[before]);
        const [low, high] = [s.y, s.y2 ?? s.y].map(y => format(at(y), panel.unit));
        // A panel without a legend has that of another, with the same colours.
        const name = s.name || (panel.series.length > 1 && data.panels.flatMap(p => p.series).find(o => o.name && o.color === s.color)?.name) || "";
        if (Number.isFinite(at(s.y))) lines.push(`${panel.label}${name && ", " + name}: ${low === high ? low : `${low} to ${high}`}`);
      }
    }
    return [`${data.label}: ${Number((time ?? t).toPrecision(6))}`, ...lines].join("\n");
  };

  const hint = add(bar, "span", { textContent: "Drag across the plot to zoom." });
  const reset = add(bar, "button", { type: "button", textContent: "Show all", hidden: true });
  const values = add(figure, "div", { className: "values", hidden: true });
  figure.classList.add("zoomable");
  const views = [...figure.querySelectorAll("[data-frames]")].map(box => {
    const svg = box.firstElementChild;
    const frames = JSON.parse(box.dataset.frames);
    const [left, top, right] = frames[0];
    const bottom = frames.at(-1)[3];
    // The drawn ticks of the time axis: the small texts beneath the last panel.
    const ticks = [...svg.querySelectorAll("text")].filter(text => text.style.fontSize === "11px" &&
      svg.viewBox.baseVal.height + text.y.baseVal[0].value > bottom + 8);
    const drawn = svg.firstElementChild;
    const layer = draw(svg, "g", { fill: "none" });
    const mark = draw(svg, "rect", { y: top, height: bottom - top, width: 0, fill: "#0072b2", "pointer-events": "none" });
    const xOf = t => left + (t - from) / (to - from) * (right - left);
    const pointed = event => {
      const p = new DOMPoint(event.clientX, event.clientY).matrixTransform(svg.getScreenCTM().inverse());
      const x = Math.min(Math.max(p.x, left), right);
      return { x, t: from + (x - left) / (right - left) * (to - from), inside: x === p.x && p.y >= top && p.y <= bottom };
    };

    let start = null; // of a drag
    const show = event => {
      const { x, t, inside } = pointed(event);
      const [a, b] = start ? [Math.min(x, start.x), Math.max(x, start.x)] : [x - 0.5, x + 0.5];
      values.hidden = !inside && !start;
      for (const [name, value] of Object.entries({ x: a, width: values.hidden ? 0 : b - a, opacity: start ? 0.2 : 0.7 })) mark.setAttribute(name, value);
      values.textContent = valuesAt(t);
      const frame = figure.getBoundingClientRect();
      const across = event.clientX - frame.left;
      values.style.left = "0";
      values.style.left = `${Math.max(across < frame.width / 2 ? Math.min(across + 16, frame.width - values.offsetWidth) : across - 16 - values.offsetWidth, 0)}px`;
      values.style.top = `${event.clientY - frame.top + 16}px`;
    };
    const leave = () => { start = null; values.hidden = true; mark.setAttribute("width", 0); };
    svg.addEventListener("pointermove", show);
    svg.addEventListener("pointercancel", leave);
    svg.addEventListener("pointerleave", event => { if (event.pointerType !== "touch") leave(); });
    svg.addEventListener("pointerdown", event => {
      if (event.button !== 0) return;
      start = pointed(event);
      svg.setPointerCapture(event.pointerId);
    });
    svg.addEventListener("pointerup", event => {
      const [a, b] = [start, pointed(event)];
      start = null;
      if (a && Math.abs(a.x - b.x) > 4) zoom(Math.min(a.t, b.t), Math.max(a.t, b.t));
      show(event);
    });
    svg.addEventListener("dblclick", () => zoom(...data.range));

    return zoomed => {
      layer.replaceChildren();
      if (!zoomed) return drawn.append(...ticks);
      for (const tick of ticks) tick.remove();
      const room = 30 + 7 * format(Math.max(Math.abs(from), Math.abs(to)), (to - from) / 10).length;
      const least = (to - from) * room / (right - left);
      const step = [1, 2, 5, 10].map(m => m * 10 ** Math.floor(Math.log10(least))).find(size => size >= least);
      const times = [];
      for (let k = Math.ceil(from / step); k * step <= to; k++) times.push(k * step);
      data.panels.forEach((panel, i) => {
        const [, y0, , y1, ...grid] = frames[i];
        const yOf = y => y1 + (y - panel.range[0]) / (panel.range[1] - panel.range[0]) * (y0 - y1);
        const [width, height] = [right - left, y1 - y0];
        draw(layer, "rect", { x: left - 1, y: y0 - 1, width: width + 3, height: height + 7, fill: "#fff" });
        draw(layer, "path", { stroke: "#e3e6ea", "stroke-width": 0.7,
          d: grid.map(y => `M${left},${y}H${right}`).join("") + times.map(t => `M${xOf(t)},${y0}V${y1}`).join("") });
        draw(layer, "path", { stroke: "#8a8f98", "stroke-width": 0.8, d: `M${left - 0.4},${y0}V${y1}H${right}` + times.map(t => `M${xOf(t)},${y1}v4`).join("") });
        const clip = draw(layer, "svg", { x: left, y: y0, width, height, viewBox: `${left} ${y0} ${width} ${height}` });
        for (const s of panel.series) drawSeries(clip, s, xOf, yOf, width);
      });
      for (const t of times) {
        const text = format(t, step);
        const x = Math.min(xOf(t), svg.viewBox.baseVal.width - 3.2 * text.length);
        draw(layer, "text", { x, y: bottom + 15, "text-anchor": "middle", "font-size": 11, fill: "#444a52" }).textContent = text;
      }
    };
  });

  const zoom = (a, b) => {
    const span = Math.max(b - a, shortest);
    from = Math.max(Math.min((a + b - span) / 2, data.range[1] - span), data.range[0]);
    to = from + span;
    const zoomed = span < (data.range[1] - data.range[0]) * (1 - 1e-9);
    reset.hidden = !zoomed;
    hint.textContent = zoomed ? `${data.label}: ${format(from, span / 100)} to ${format(to, span / 100)}` : "Drag across the plot to zoom.";
    for (const redraw of views) redraw(zoomed);
  };
  reset.addEventListener("click", () => zoom(...data.range));
}
