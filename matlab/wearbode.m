function r = wearbode(command, varargin)
%WEARBODE Run a command of wearbode, and return its result as a struct.
%   R = WEARBODE(COMMAND, PROFILE, NAME, VALUE, ...) works in MATLAB and in Octave. R holds what
%   the command prints with --json. Leave PROFILE out where the command needs none.
%
%     r = wearbode('simulate', current, 'step', 0.1, 'study', 'study.toml', ...
%                  'set', {'converter.f_sw', 5e3; 'outer.controller', K});
%     r.devices.switch.damage
%
%   PROFILE  a path, a vector, a matrix such as [t, i], or a struct of vectors with names such as
%            time_s and current_a. A cell array holds several profiles.
%   'study'  a path, or a struct of sections.
%   'set'    a cell array of keys and values. A value may be a system such as an ss object.
%   'vary'   the same for sweep, with a vector, a cell array or a range '4e3..12e3/5' for each key.
%   Every other flag is a name too, with _ for -. true gives a flag that has no value.
%
%   Errors have the identifier wearbode:input or wearbode:program, and warnings wearbode:warning.
%   The program is the one in the variable WEARBODE, or else in the folder above this file, or else on the PATH.

request = struct('inputs', {{}}, 'values', {{}});
operands = {};
isFleet = false;
if mod(numel(varargin), 2) == 1
    isFleet = iscell(varargin{1});
    [operands, request] = inputNames(varargin{1}, 'profile', request);
    varargin(1) = [];
end
options = {};
for k = 1:2:numel(varargin)
    [name, value] = varargin{k:k + 1};
    if ~isText(name) || any(strcmp(name, varargin(1:2:k - 1)))
        refuse('give the options as pairs of a name and a value, and each name once');
    end
    if ~(isempty(value) && ~isText(value)) && ~(islogical(value) && isequal(value, false))
        [texts, request] = optionTexts(char(name), value, request);
        options{end + 1} = [quoted(name), ':', quotedList(texts)]; %#ok<AGROW>
    end
end
line = sprintf('{"command":%s,"folder":%s,"fleet":%s,"operands":%s,"options":{%s},"inputs":[%s]}\n', quoted(command), ...
    quoted(pwd), tomlValue(isFleet), quotedList(operands), joined(options), joined(request.inputs));

answer = exchange(line, request.values);
if isempty(answer.result)
    refuse('%s', answer.error);
end
r = tidy(answer.result);
texts = r.warnings;
if any(strcmp(command, {'simulate', 'damage', 'validate'})) && isfield(r, 'profiles')
    for row = r.profiles(:)'
        if isfield(row, 'error') && ~isempty(row.error)
            texts{end + 1} = row.error; %#ok<AGROW>
        end
        texts = [texts(:); cellfun(@(text) [row.file, ': ', text], row.warnings(:), 'UniformOutput', false)];
    end
end
for k = 1:numel(texts)
    warning('wearbode:warning', '%s', texts{k});
end
end

function refuse(varargin)
error('wearbode:input', '%s', ['wearbode: ', sprintf(varargin{:})]);
end

function yes = isText(value)
yes = ischar(value) || isa(value, 'string') && isscalar(value);
end

function [texts, request] = optionTexts(name, value, request)
% Returns the values of a flag, which are none for a switch.
if any(strcmp(name, {'check', 'history', 'psd'}))
    [texts, request] = inputNames(value, name, request);
elseif strcmp(name, 'study') && isstruct(value)
    texts = {'<study>'};
    request.inputs{end + 1} = ['{"name":"<study>","text":', quoted(studyText(value)), '}'];
elseif isText(value)
    texts = {char(value)};
elseif any(strcmp(name, {'set', 'vary'}))
    texts = settings(name, value);
elseif islogical(value) && isscalar(value)
    texts = {};
elseif isnumeric(value)
    texts = each(@tomlValue, num2cell(value));
elseif iscellstr(value) || isa(value, 'string')
    texts = cellstr(value);
else
    refuse('%s cannot be a %s; give a number, a text or a cell array of texts', name, class(value));
end
end

function texts = settings(name, pairs)
if iscell(pairs) && size(pairs, 2) == 2
    pairs = pairs.';
end
if ~iscell(pairs) || mod(numel(pairs), 2) == 1 || ~all(cellfun(@isText, pairs(1:2:end)))
    refuse('give %s as a cell array of keys and values, such as {''converter.f_sw'', 5e3}', name);
end
texts = {};
for k = 1:2:numel(pairs)
    value = pairs{k + 1};
    if strcmp(name, 'set') || ~(isText(value) || isnumeric(value) || iscell(value))
        text = tomlValue(value);
    elseif isText(value)
        text = char(value);
    elseif iscell(value)
        text = joined(each(@tomlValue, value));
    elseif isvector(value)
        text = joined(each(@tomlValue, num2cell(value)));
    else % each row is one value
        text = joined(each(@tomlValue, num2cell(value, 2)));
    end
    texts{end + 1} = [char(pairs{k}), '=', text]; %#ok<AGROW>
end
end

function [names, request] = inputNames(data, role, request)
% Returns a path or a name for each input. Data from the workspace go into the request.
if ~iscell(data)
    [data, roles] = deal({data}, {role});
else
    roles = each(@(k) sprintf('%s %d', role, k), num2cell(1:numel(data)));
end
if isempty(data)
    refuse('the cell array is empty; give at least one %s', role);
end
names = cell(size(data));
for k = 1:numel(data)
    if isText(data{k})
        names{k} = char(data{k});
        continue
    end
    names{k} = ['<', roles{k}, '>'];
    [labels, columns] = splitColumns(data{k}, names{k});
    described = cellfun(@(label, x) sprintf('{"name":%s,"rows":%d}', quoted(label), numel(x)), labels, columns, 'UniformOutput', false);
    request.inputs{end + 1} = ['{"name":', quoted(names{k}), ',"first_index":1,"columns":[', joined(described), ']}'];
    request.values = [request.values, columns];
end
end

function [labels, columns] = splitColumns(data, name)
isNumbers = @(x) (isnumeric(x) || islogical(x)) && isreal(x) && ismatrix(x) && ~isempty(x);
if isNumbers(data)
    if size(data, 2) > size(data, 1) % time runs along the longer side
        data = data.';
    end
    columns = num2cell(data, 1);
    labels = repmat({''}, size(columns));
elseif isstruct(data) && isscalar(data) && all(cellfun(@(x) isNumbers(x) && isvector(x), struct2cell(data)))
    labels = fieldnames(data).';
    columns = struct2cell(data).';
else
    refuse('%s must be a path, a vector or a matrix of real numbers, or a struct of such vectors', name);
end
end

function text = studyText(study)
text = '';
for name = fieldnames(study).'
    section = study.(name{1});
    if ~isstruct(section) || ~isscalar(section)
        refuse('the study''s %s is no struct of keys; write it as in study.converter.f_sw = 5e3', name{1});
    end
    text = [text, sprintf('[%s]\n', quoted(name{1})), strjoin(entries(section), newline), newline]; %#ok<AGROW>
end
end

function texts = entries(table)
texts = {};
isSystem = all(isfield(table, {'a', 'b', 'c', 'd'}));
for name = fieldnames(table).'
    value = table.(name{1});
    if isSystem && isnumeric(value)
        rowText = @(row) ['[', joined(each(@tomlValue, num2cell(row))), ']'];
        text = ['[', joined(each(rowText, num2cell(value, 2))), ']'];
    else
        text = tomlValue(value);
    end
    texts{end + 1} = [quoted(name{1}), ' = ', text]; %#ok<AGROW>
end
end

function text = tomlValue(value)
if isa(value, 'lti')
    text = tomlValue(systemKeys(value));
elseif isText(value)
    text = quoted(value);
elseif iscell(value)
    text = ['[', joined(each(@tomlValue, value)), ']'];
elseif ~(isstruct(value) || islogical(value) || isnumeric(value) && isreal(value))
    refuse('a study cannot hold this %s; give a real number, a text, a vector, a struct or a system', class(value));
elseif ~isscalar(value) && (isvector(value) || isempty(value))
    text = tomlValue(num2cell(value));
elseif ~isscalar(value)
    text = tomlValue(num2cell(value, 2));
elseif isstruct(value)
    text = ['{', joined(entries(value)), '}'];
elseif islogical(value)
    text = mat2str(value);
else
    text = lower(sprintf('%.15g', value));
    if str2double(text) ~= double(value)
        text = lower(sprintf('%.17g', value));
    end
end
end

function keys = systemKeys(system)
if ~isct(system)
    refuse('the system is in discrete time; give it in continuous time. An outer controller is sampled by Tustin''s rule, at outer.sample_time');
elseif ~issiso(system)
    refuse('the system has several inputs or outputs; give one with one of each');
elseif ismethod(system, 'hasdelay') && hasdelay(system)
    refuse('the system has a delay; replace that with pade, or give it as loop.delay');
end
[a, b, c, d] = ssdata(system);
keys = struct('a', a, 'b', b, 'c', c, 'd', d);
if isempty(a)
    keys = struct('num', d, 'den', 1);
end
end

function text = quoted(text)
% Returns a string of JSON, which is one of TOML too.
text = strrep(strrep(char(text), '\', '\\'), '"', '\"');
codes = double(text);
for code = unique(codes(codes < 32 | codes == 127))
    if ~isempty(code)
        text = strrep(text, char(code), sprintf('\\u%04x', code));
    end
end
text = ['"', text, '"'];
end

function text = quotedList(texts)
text = ['[', joined(each(@quoted, texts)), ']'];
end

function results = each(f, items)
results = cellfun(f, items, 'UniformOutput', false);
end

function text = joined(texts)
text = strjoin(reshape(texts, 1, []), ', ');
end

function answer = exchange(line, values)
% Runs the program on a request. Only the program's path and two temporary names pass through the shell.
folder = tempname;
mkdir(folder);
[requestPath, answerPath] = deal(fullfile(folder, 'request'), fullfile(folder, 'answer'));
cleanup = onCleanup(@() removeFolder(folder));
file = fopen(requestPath, 'w', 'ieee-le');
fwrite(file, unicode2native(line, 'UTF-8'), 'uint8');
for k = 1:numel(values)
    fwrite(file, full(double(values{k})), 'double');
end
fclose(file);
[status, said] = system(sprintf('%s serve --batch < %s 2>&1 > %s', forShell(program()), forShell(requestPath), forShell(answerPath)));
if status ~= 0
    error('wearbode:program', 'wearbode: the program gave no result; put it on the PATH, or give its path in the variable WEARBODE. It ended with the status %d: %s', status, said);
end
file = fopen(answerPath, 'r');
bytes = fread(file, Inf, '*uint8').';
fclose(file);
answer = jsondecode(native2unicode(bytes, 'UTF-8'));
end

function removeFolder(folder)
for name = {'request', 'answer'}
    if isfile(fullfile(folder, name{1}))
        delete(fullfile(folder, name{1}));
    end
end
rmdir(folder);
end

function path = program()
path = getenv('WEARBODE');
if isempty(path)
    path = fullfile(fileparts(fileparts(mfilename('fullpath'))), ['wearbode', repmat('.exe', 1, ispc)]);
    if ~isfile(path)
        path = 'wearbode';
    end
end
end

function text = forShell(text)
if ispc
    text = ['"', text, '"'];
else
    text = ['''', strrep(text, '''', '''\'''''), ''''];
end
end

function value = tidy(value)
% Gives a result the same form whatever it holds: rows are a struct array, texts a cell array, and the switch has its own name.
if iscell(value) && ~isempty(value) && all(cellfun(@isstruct, value))
    rows = value;
    value = struct();
    for k = 1:numel(rows)
        for name = fieldnames(rows{k}).'
            value(k, 1).(name{1}) = rows{k}.(name{1});
        end
    end
end
if ~isstruct(value)
    return
end
for name = fieldnames(value).'
    items = each(@tidy, {value.(name{1})});
    if any(strcmp(name{1}, {'warnings', 'notes'}))
        items(cellfun(@isempty, items)) = {{}};
    elseif any(cellfun(@(x) isnumeric(x) && isscalar(x), items)) || ~isempty(regexp(name{1}, '_(years|gain)$', 'once'))
        % So that [rows.life_years] has an entry for each row.
        items(cellfun(@isempty, items)) = {NaN};
    end
    [value.(strrep(name{1}, 'xSwitch', 'switch'))] = items{:};
end
if isfield(value, 'xSwitch')
    value = rmfield(value, 'xSwitch');
end
end
