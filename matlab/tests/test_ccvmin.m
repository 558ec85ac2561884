function test_ccvmin()
% Tests ccvmin.m under Octave, in a scratch folder and with ccvmin on the path.
  answersEqualTheCommands();
  namesAndLabelsSurvive();
  timesAndCategoriesKeepTheirMeaning();
  optionsReachTheCommand();
  warningsHaveTheirCodes();
  badInputIsRefused();
  theProgramCanBeNamed();
  disp('all passed');
end

function data = generate(flags)
  assert(system(['ccvmin generate --out data.csv ', flags]), 0);
  data = dlmread('data.csv', ',', 1, 0, 'emptyvalue', NaN);
end

function numbers = listed(json, field)
  lists = regexp(json, ['"', field, '":\[?([^\]"]*)'], 'tokens');
  numbers = cellfun(@(list) {str2double(regexp(list{1}, '[^,]+', 'match'))'}, lists);
end

function sameAsCommand(flags, A, y, varargin)
  [status, json] = system(['ccvmin solve data.csv --json 2>/dev/null ', flags]);
  assert(status, 0);
  [x, pairing, result] = ccvmin(A, y, varargin{:});
  coefficients = listed(json(strfind(json, '"columns"'):end), 'coefficients'); % past those of as_given
  assert(x, [coefficients{1:size(x, 2)}]); % to the last bit
  assert(pairing, listed(json, 'assignment'){1} + 1);
  assert(result.rss, listed(json, 'rss'){1});
  assert(result.nodes, listed(json, 'nodes'){1});
  assert(result.certified, true);

  y = reshape(y, [], size(x, 2));
  paired = pairing > 0;
  assert(sumsq(vec(y(pairing(paired), :) - A(paired, :) * x - result.intercept)), result.rss, -1e-9);
end

function answersEqualTheCommands()
  data = generate('-m 40 -n 3');
  sameAsCommand('', data(:, 1:3), data(:, 4));
  sameAsCommand('--intercept', sparse(data(:, 1:3)), data(:, 4)', 'Intercept', true);
  data = generate('-m 20 -n 2 --responses 2');
  sameAsCommand('--y y1,y2 --intercept', data(:, 1:2), data(:, 3:4), 'intercept', 1);
  data = generate('-m 30 -n 1 --observed 25');
  sameAsCommand('--pairs all', data(:, 1), data(:, 2), 'Pairs', 'all');
  data = generate('-m 30 -n 2 --shuffled 0.2');
  sameAsCommand('--mismatched 0.2', data(:, 1:2), data(:, 3), 'Mismatched', 0.2);
  data = generate('-m 40 -n 2 --blocks 4');
  day = kron((1:4)', ones(10, 1));
  words = arrayfun(@(k) {sprintf('é "%d"', k)}, day);
  for labels = {day, day', words, char(words), int64(2)^60 + int64(day)}
    sameAsCommand('--block block', data(:, 2:3), data(:, 4), 'Block', labels{1});
  end
end

function namesAndLabelsSurvive()
  A = struct('dose', [1; 2; 4; 7; 11], 'site', {{'é'; 'é'; 'a\1.5'; 'a\1.5'; 'é'}});
  y = struct('site', {{'a\1.5'; 'é'; 'é'; 'a\1.5'; 'é'}}, 'yield', [21; 7; 34; 12; 4]);
  [x, pairing, result] = ccvmin(A, y, 'Block', 'site', 'Dummies', 'site');
  assert(result.columns, {'dose'; 'site=a\1.5'; 'site=é'});
  assert(result.fits.response, 'yield');
  assert(x, [3; 0; 1], 1e-9);
  assert(pairing, [5; 2; 4; 1; 3]);
  assert(~isempty(strfind(evalc('ccvmin(A, y, "Block", "site")'), '2 blocks by site')));
end

function timesAndCategoriesKeepTheirMeaning()
  standins = fullfile(fileparts(mfilename('fullpath')), 'standins');
  addpath(standins);
  restore = onCleanup(@() rmpath(standins));
  A = struct('dose', [1; 2; 4; 7; 11], 'when', datetime([0; 0; 10; 10; 10]), 'took', duration([1; NaN; 3; 4; 5]), ...
             'site', categorical([1; 2; 1; 2; 1], {'west'; 'east'}));
  y = [7; 3; 33; 12; 22];
  [x, ~, result] = ccvmin(A, y, 'X', {'dose', 'site'}, 'Block', 'when', 'Intercept', true);
  assert(result.columns, {'dose'; 'site=east'});
  assert(x, [3; 1], 1e-9);
  [~, ~, result] = ccvmin(A, y, 'X', {'dose', 'when'}, 'Dummies', 'when');
  assert(result.columns, {'dose'; 'when=2024-03-10'; 'when=2024-03-10 10:00:00'});
  refused('ccvmin:input', '"1 s" is not a number', A, y, 'X', 'took');
end

function optionsReachTheCommand()
  data = generate('-m 30 -n 2');
  gap = 1e-5 / 3;
  out = 'l''été "à" $HOME.csv';
  [x, ~, result] = ccvmin(data(:, 1:2), data(:, 3), 'TimeLimit', 90, 'node_limit', 1e6, 'Out', out, 'Seed', [], ...
                          'Within', struct('A1', [5, Inf]), 'Set', struct('search', struct('gap', gap)));
  search = result.config.search;
  assert({search.time_limit, search.node_limit, search.gap, search.seed}, {'1m30s', 1e6, gap, 1});
  assert(x(1) >= 5 - 1e-9);
  assert(isfile(out));
  [~, ~, result] = ccvmin(data(:, 1:2), data(:, 3), 'Set', {'lap.use=jv'}, 'Set', containers.Map('search.seed', 7));
  assert({result.config.lap.use, result.config.search.seed}, {'jv', 7});
  [x, ~, result] = ccvmin(data(:, 1:2), data(:, 3), 'X', {'A2'}, 'StartCoefficients', 0.5);
  assert({size(x), result.columns}, {[1, 1], {'A2'}});
end

function warningsHaveTheirCodes()
  warning('error', 'ccvmin:rank_deficient', 'local');
  refused('ccvmin:rank_deficient', 'linearly dependent', [1, 2; 2, 4; 4, 8; 9, 18], [5; 1; 7; 2]);
  assert(warning('query', 'backtrace').state, 'on');
end

function refused(identifier, message, varargin)
  try
    ccvmin(varargin{:});
  catch failure
    assert(failure.identifier, identifier);
    assert(~isempty(strfind(failure.message, message)), 'got: %s', failure.message);
    return
  end
  error('no error: %s', message);
end

function badInputIsRefused()
  A = [1, 3; 2, -1; 4, 0; 7, 5];
  y = [20; 5; 36; -1];
  bad = @(varargin) refused('ccvmin:input', varargin{:});
  bad('A has 4 rows but y has 3', A, y(1:3));
  bad('y: row 2, column "y": the value is missing', A, [1; NaN; 2; 3]);
  bad('did you mean "intercept"?', A, y, 'Intercpt', true);
  bad('"100%s" is neither a preset nor a file', A, y, 'Config', '100%s');
  bad('pairs of a name and a value', A, y, 'Intercept');
  bad('the name of an option must be text', A, y, 1, 2);
  bad('cannot take this function_handle', A, y, 'Seed', @sin);
  bad('must hold real numbers', A * 1i, y);
  bad('3 dimensions', ones(4, 2, 2), y);
  bad('A is empty', [], y);
  bad('differ in length', struct('a', 1:4, 'b', 1:3), y);
  bad('Block has 3 labels', A, y, 'Block', [1, 1, 2]);
end

function theProgramCanBeNamed()
  program = fullfile(pwd, 'mon "cher" $ccvmin');
  setenv('CCVMIN_BINARY', program);
  restore = onCleanup(@() unsetenv('CCVMIN_BINARY'));
  refused('ccvmin:failed', 'gave no answer', [1; 2; 4], [8; 2; 4]);
  symlink(file_in_path(getenv('PATH'), 'ccvmin'), program);
  assert(ccvmin([1; 2; 4], [8; 2; 4]), 2, 1e-12);
end
