% Designs the cruise control of a van for a longer life of its inverter. It exports the damage weight,
% designs the speed controller with hinfsyn, and checks it in wearbode on two roads.
%
%     octave --no-history examples/hinfsyn_roundtrip.m
%
% The script needs Octave's control package. wearbode must be on the PATH, or the environment
% variable WEARBODE must give its path. The script writes two files, hinfsyn_*, to the current folder.
pkg load control

function result = wearbode(varargin)
  program = getenv('WEARBODE');
  if isempty(program)
    program = 'wearbode';
  end
  words = [{program}, varargin, {'--json'}];
  if ispc()
    command = sprintf('"%s" ', words{:});
  else
    command = sprintf('''%s'' ', strrep(words, '''', '''\'''''){:});
  end
  [status, text] = system(command);
  if status != 0
    error('%s failed with status %d', command, status);
  end
  result = jsondecode(text);
end

function write(path, text)
  [file, message] = fopen(path, 'w');
  if file < 0
    error('cannot write %s: %s', path, message);
  end
  fputs(file, text);
  fclose(file);
end

% Returns a matrix as JSON. jsonencode would round the small entries.
function text = rows_of(matrix)
  row = ['[', strjoin(repmat({'%.17g'}, 1, columns(matrix)), ', '), '], '];
  text = ['[', sprintf(row, matrix')(1:end - 2), ']'];
end

here = fileparts(mfilename('fullpath'));
addpath(here);   % for hinfsyn_checked
study = fullfile(here, 'cruise.toml');
roads = {'hills.csv', 'hills-other.csv'};   % the design sees only the first
G = ss(tf(0.028, [1, 0.006]));   % the study's plant, from the torque in Nm to the speed in km/h
sample_time = 0.5;               % in seconds, as in the study
tradeoff = 0.55;                 % the weight on damage; a higher value gives a longer life and more error

% 1. Export the weight, for the torque.
wearbode('weight', fullfile(here, roads{1}), '--study', study, '--input', 'torque', '--order', '3', '--band', '0.001,1', '--out', 'hinfsyn_weight.mat');
weight = load('hinfsyn_weight.mat');
W = ss(weight.A, weight.B, weight.C, weight.D);

% 2. Build the generalised plant. Its inputs are the noise behind the hills, the noise of the measurement,
% and the torque. Its outputs are the weighted torque, the weighted error, the effort and the measured error.
hills = ss(tf([0.3, 0.01], [1, 0.3, 0.09]));    % the load, which varies most at 0.3 rad/s; torques are in units of 30 Nm
held = ss(tf(1, [sample_time / 2, 1]));         % the lag of the sampling
W_error = ss(tf([1, 0.03], [1, 1e-4])) / 2.5;   % 2.5 km/h count as 1, and a lasting error as far more
% More noise gives a lower peak sensitivity. Each stage mixes the signals of the one before, and filters them.
sources = append(hills, ss(0.3), held, ss(0.1)) * [eye(3); 0, 0, 1];                         % load, noise, torque, effort
plant = append(ss(1), 30 * G, ss(eye(2))) * [0, 0, 1, 0; 1, 0, -1, 0; 0, 0, 0, 1; 0, 1, 0, 0];   % torque, error, effort, noise
P = append(tradeoff * W, W_error, ss(eye(2))) * [eye(3, 4); 0, 1, 0, 1] * plant * sources;
[K, gamma] = hinfsyn_checked(P, 1, 1, 0.05);   % 5 % above the optimum, for slower poles
printf('hinfsyn: gamma %.3f, with a controller of order %d\n', gamma, rows(K.a));

% 3. Save the controller. Its input is the error in km/h, and its output is the torque in Nm.
[a, b, c, d] = ssdata(30 * K);
write('hinfsyn_controller.json', sprintf('{"a": %s, "b": %s, "c": %s, "d": %s}\n', rows_of(a), rows_of(b), rows_of(c), rows_of(d)));

% 4. Compare it with the study's PI in the full simulation.
for road = roads
  before = wearbode('validate', fullfile(here, road{1}), '--study', study);
  after = wearbode('validate', fullfile(here, road{1}), '--study', study, '--set', 'outer.controller=hinfsyn_controller.json');
  printf('%s: life from %.3g to %.3g years\n', road{1}, before.rainflow.life_years, after.rainflow.life_years);
  printf('life gain %.3f at %.3f times the RMS error, %.3f times the peak error, and a peak sensitivity of %.2f\n', ...
         before.rainflow.damage / after.rainflow.damage, after.outer.rms_error / before.outer.rms_error, ...
         after.outer.peak_error / before.outer.peak_error, after.outer.peak_sensitivity);
end
