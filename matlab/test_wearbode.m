function test_wearbode()
% Tests the function in Octave, with its control package: scripts/test-clients runs this.
pkg load control
warning('off', 'wearbode:warning');
examples = fullfile(fileparts(fileparts(mfilename('fullpath'))), 'examples');
closedForm();
controllers(examples);
tables(examples);
badInput();
textStaysText();
disp('Octave: ok');
end

function study = resistor()
% A loss of 0.01 i² into 0.5 K/W, under N = 1e12 / swing^5.
study.converter = struct('v_dc', 600, 'f_sw', 0);
study.switch = struct('r_on', 0.01, 'foster', struct('r', 0.5, 'tau', 1e-3));
study.cooling.ambient = 40;
study.law = struct('name', 'power', 'a', 1e12, 'alpha', 5);
end

function closedForm()
current = repmat([0, 100], 1, 10); % ten swings of 50 K
time = 0.5 * (0:19);
for profile = {{current, 'step', 0.5}, {int16(current'), 'step', 0.5}, {[time', current']}, {struct('time_ms', 1e3 * time, 'i_ma', 1e3 * current)}}
    r = wearbode('simulate', profile{1}{:}, 'study', resistor(), 'once', false);
    assert([r.devices.switch.damage, r.devices.switch.tj_max_c, r.duration_s], [10 * 50^5 / 1e12, 90, 10], -1e-9);
end
r = wearbode('simulate', current, 'step', 0.5, 'study', resistor(), 'set', {'switch.foster.r', [0.1, 0.15]; 'switch.foster.tau', [1e-3, 2e-3]});
assert(r.devices.switch.damage, 10 * 25^5 / 1e12, -1e-9);
r = wearbode('simulate', current, 'step', 1 / 3, 'study', resistor());
assert(r.step_s, 1 / 3, -1e-14);
end

function controllers(examples)
% W goes into hinfsyn, and the controller comes back for its life.
study = fullfile(examples, 'cruise.toml');
road = fullfile(examples, 'hills.csv');
life = @(varargin) wearbode('simulate', road, 'study', study, 'set', varargin);
own = life();
same = life('outer.controller', ss(tf([14, 2.5], [1, 0])));
assert(same.devices.switch.damage, own.devices.switch.damage, -1e-6);
[gain, proportional] = deal(life('outer.controller', tf(14)), life('outer.ki', 0));
assert(gain.devices.switch.damage, proportional.devices.switch.damage, -1e-6);

w = wearbode('weight', road, 'study', study, 'input', 'torque', 'order', 4, 'band', [1e-3, 1]);
W = ss(w.a, w.b, w.c, w.d);
assert(norm(W, Inf, 1e-6), 1, 1e-3);
G = ss(tf(0.028, [1, 0.006]));
P = augw(G, ss(tf([0.5, 0.02], [1, 1e-3])), [0.1 * W; ss(0.002)], []);
K = hinfsyn(P, 1, 1, 'method', 'sub', 'gmax', 5);
designed = life('outer.controller', K);
assert(designed.devices.switch.life_years > own.devices.switch.life_years && designed.outer.rms_error > own.outer.rms_error);
S = feedback(1, c2d(G, 0.5, 'zoh') * c2d(K, 0.5, 'tustin'));
assert(designed.outer.peak_sensitivity, norm(S, Inf, 1e-6), -0.01);
end

function tables(examples)
r = wearbode('sweep', repmat([0, 100], 1, 10), 'step', 0.5, 'study', resistor(), 'vary', {'switch.r_on', [0.01, -1, 0.005]});
assert([r.rows.life_gain], [1, NaN, 32], -1e-9);
assert(isempty(r.rows(1).error) && ~isempty(r.rows(2).error));
r = wearbode('sweep', [5, 5], 'step', 1, 'study', resistor(), 'vary', {'switch.foster.r', [1, 2; 3, 4]; 'switch.foster.tau', {[1, 2]}});
assert([r.rows.life_years], [NaN, NaN]); % unlimited
assert(r.rows(2).set.switch_foster_r, [3; 4]);
r = wearbode('simulate', {fullfile(examples, 'drive.csv'), [1, NaN, 3]}, 'step', 0.5);
assert(numel(r.profiles) == 2 && ~isempty(strfind(r.profiles(2).error, '<profile 2>: index 2')));
end

function badInput()
refused('index 3', 'simulate', [1, 2, NaN, 4], 'step', 1);
refused('did you mean "f_sw"', 'simulate', 1:4, 'step', 1, 'set', {'converter.fsw', 1});
refused('did you mean "step"', 'simulate', 1:4, 'stepp', 1);
refused('finite number', 'simulate', 1:4, 'step', 1, 'set', {'cooling.ambient', NaN});
refused('discrete time', 'simulate', 1:4, 'step', 1, 'set', {'loop.controller', tf(1, [1, -0.5], 0.1)});
refused('real numbers', 'simulate', [1i, 2], 'step', 1);
end

function refused(words, varargin)
try
    wearbode(varargin{:});
catch fault
    assert(strcmp(fault.identifier, 'wearbode:input') && ~isempty(strfind(fault.message, words)), '%s', fault.message);
    return
end
error('no error with "%s"', words);
end

function textStaysText()
name = [tempname, ' ''$(touch x)`;&%s\n"µ.csv'];
wearbode('simulate', [0, 100], 'step', 1, 'study', resistor(), 'save_tj', name);
r = wearbode('inspect', name, 'column', 'current_a');
unlink(name);
assert(r.file, name);
refused('unknown law "%s\n[x]"', 'simulate', 1:4, 'step', 1, 'set', {'law.name', sprintf('%%s\n[x]')});
end
