function [x, pairing, result] = ccvmin(A, y, varargin)
%CCVMIN Linear regression without correspondences, solved to proven optimality.
%   [X, PAIRING, RESULT] = CCVMIN(A, Y) finds the coefficients X and the PAIRING
%   for which Y(PAIRING, :) is nearest to A*X + RESULT.intercept. PAIRING counts
%   from 1, and is 0 for a row without a response. RESULT has the fields of the
%   command's JSON, and its summary. Without outputs, the summary is printed.
%
%   A and Y are matrices, tables, or structures with a field for each column.
%
%   CCVMIN(A, Y, Name, Value, ...) takes the flags of "ccvmin solve --help", as in
%
%      x = ccvmin(A, y, 'Intercept', true, 'TimeLimit', 30, 'Block', day);
%
%   It runs the program that the environment variable CCVMIN_BINARY names, or
%   else the ccvmin beside this file's folder, or else the one on the path.

  if nargin < 2 || mod(numel(varargin), 2) ~= 0
    error('ccvmin:input', 'give A, y, and then pairs of a name and a value');
  end
  design = columnsOf(A, 'A');
  responses = columnsOf(y, 'y');
  [design, options] = addBlockLabels(design, varargin);
  reply = call(design, responses, options);

  if ~isfield(reply, 'result') % after a failure, or if the search was left to Slurm
    raise(reply);
    [x, pairing, result] = deal([]);
    return
  end
  if ~isempty(reply.error)
    warn('failed', reply.error);
  elseif strcmp(reply.result.status, 'interrupted')
    warn('interrupted', 'the run was interrupted, and this is its best result so far');
  end
  result = reply.result;
  result.intercept = [result.fits.intercept];
  result.summary = reply.summary;
  pairing = result.assignment + 1;
  if nargout == 0
    fprintf('%s', result.summary);
  else
    x = reshape([result.fits.coefficients], [], numel(result.fits));
  end
end

function raise(reply)
  badInput = 2;
  interrupted = 130;
  if reply.status == badInput
    error('ccvmin:input', '%s', reply.error);
  elseif ~isempty(reply.error)
    error('ccvmin:failed', '%s', reply.error);
  elseif reply.status == interrupted
    error('ccvmin:interrupted', 'the run was interrupted before it had a result');
  end
end

function warn(code, message)
  backtrace = warning('query', 'backtrace');
  restorer = onCleanup(@() warning(backtrace.state, 'backtrace'));
  warning('off', 'backtrace'); % the lines of this file would tell the user nothing
  warning(['ccvmin:', code], '%s', message);
end

%% The data

function columns = columnsOf(data, name)
  columns = struct('name', {}, 'labels', {}, 'values', {}, 'categorical', {});
  if isa(data, 'table')
    data = table2struct(data, 'ToScalar', true);
  end
  if isstruct(data) && isscalar(data)
    for field = reshape(fieldnames(data), 1, [])
      columns = [columns, columnsOf(data.(field{1}), field{1})]; %#ok<AGROW>
    end
    if numel(unique(cellfun(@numel, {columns.values}))) > 1
      error('ccvmin:input', 'the columns of %s differ in length', name);
    end
  elseif ~ismatrix(data)
    error('ccvmin:input', '%s has %d dimensions, and a table has two', name, ndims(data));
  elseif isvector(data) || ischar(data)
    columns = columnOf(data, name);
  else
    for j = 1:size(data, 2)
      columns(j) = columnOf(data(:, j), sprintf('%s%d', name, j));
    end
  end
end

% A column has numbers, or labels and each row's index among them, from 0.
function column = columnOf(data, name)
  if isinteger(data) && any(abs(data) >= flintmax) % as doubles, two such keys could become one
    data = arrayfun(@(key) sprintf('%d', key), data, 'UniformOutput', false);
  elseif any(strcmp(class(data), {'string', 'datetime', 'duration', 'calendarDuration'}))
    absent = ismissing(data);
    data = textsOf(data);
    data(absent) = {''};
  elseif ischar(data)
    data = cellstr(data);
  end

  isCategorical = isa(data, 'categorical');
  if isCategorical
    labels = categories(data);
    values = double(data) - 1;
  elseif iscellstr(data)
    [labels, ~, index] = unique(data(:));
    values = index - 1;
  elseif (isnumeric(data) || islogical(data)) && isreal(data)
    labels = {};
    values = full(double(data));
  else
    error('ccvmin:input', '%s must hold real numbers or text', name);
  end
  column = struct('name', name, 'labels', {labels}, 'values', values(:), 'categorical', isCategorical);
end

% Equal times get equal texts, and different ones different texts, whatever format they are shown in.
function texts = textsOf(data)
  if isa(data, 'datetime')
    if ~isempty(data.TimeZone)
      data.TimeZone = 'UTC';
    end
    data.Format = 'yyyy-MM-dd HH:mm:ss.SSSSSSSSS';
    texts = regexprep(cellstr(data), {'\.?0+$', ' 00:00:00$'}, '');
  elseif isa(data, 'duration') % with its unit, so that it is not fitted as a number of seconds unasked
    texts = arrayfun(@(length) sprintf('%.15g s', length), seconds(data), 'UniformOutput', false);
  else
    texts = cellstr(data);
  end
end

% A Block option with more entries than A has columns cannot name them, so it has a label for each row.
function [design, options] = addBlockLabels(design, options)
  for k = 1:2:numel(options)
    labels = options{k + 1};
    isName = ischar(labels) && isrow(labels);
    if ~strcmpi(options{k}, 'Block') || isName || isempty(design) || numel(labels) <= numel(design)
      continue
    end
    name = 'block';
    while any(strcmp(name, {design.name}))
      name = [name, '_']; %#ok<AGROW>
    end
    key = columnOf(labels, name);
    if numel(key.values) ~= rowsOf(design)
      error('ccvmin:input', 'Block has %d labels, but A has %d rows', numel(key.values), rowsOf(design));
    end
    design(end + 1) = key; %#ok<AGROW>
    options{k + 1} = name;
  end
end

function rows = rowsOf(columns)
  rows = 0;
  if ~isempty(columns)
    rows = numel(columns(1).values);
  end
end

%% The protocol of "ccvmin call"

function reply = call(design, responses, options)
  folder = makePrivateFolder();
  cleanup = onCleanup(@() removeFolder(folder));
  requestFile = fullfile(folder, 'request');
  replyFile = fullfile(folder, 'reply');
  writeRequest(requestFile, design, responses, options);

  command = [quote(program()), ' call ', quote(requestFile), ' ', quote(replyFile)];
  if isunix
    command = ['exec ', command]; % a shell in between would end at Ctrl-C, and not wait for the result
  end
  status = system(command);
  if ~isfile(replyFile)
    error('ccvmin:failed', '%s ended with status %d, and gave no answer; CCVMIN_BINARY names the program', ...
          program(), status);
  end
  reply = readReply(replyFile);
end

function path = program()
  path = getenv('CCVMIN_BINARY');
  if ~isempty(path)
    return
  end
  name = 'ccvmin';
  if ispc
    name = 'ccvmin.exe';
  end
  path = fullfile(fileparts(fileparts(mfilename('fullpath'))), name);
  if ~isfile(path)
    path = name;
  end
end

function word = quote(text)
  if ispc
    word = ['"', text, '"'];
  else
    word = ['''', strrep(text, '''', '''\'''''), ''''];
  end
end

function folder = makePrivateFolder()
  folder = tempname();
  if ispc
    made = mkdir(folder);
  else
    made = system(['mkdir -m 700 ', quote(folder)]) == 0;
  end
  if ~made
    error('ccvmin:failed', 'cannot create the folder %s', folder);
  end
end

function removeFolder(folder)
  if exist('OCTAVE_VERSION', 'builtin')
    confirm_recursive_rmdir(false, 'local');
  end
  [~] = rmdir(folder, 's');
end

function writeRequest(path, design, responses, options)
  header = ['{"version":1,"command":["solve"],"options":', encodeObject(options(1:2:end), options(2:2:end)), ...
            ',"tables":[', encodeTable('A', design), ',', encodeTable('y', responses), ']}', newline];
  [file, message] = fopen(path, 'w', 'ieee-le');
  if file < 0
    error('ccvmin:failed', 'cannot write %s: %s', path, message);
  end
  closer = onCleanup(@() fclose(file));
  fwrite(file, unicode2native(header, 'UTF-8'), 'uint8');
  for column = [design, responses]
    fwrite(file, column.values, 'double'); % ccvmin notices if the disk is full, and this is cut short
  end
end

function reply = readReply(path)
  file = fopen(path, 'r');
  closer = onCleanup(@() fclose(file));
  text = native2unicode(fread(file, [1, Inf], 'uint8=>uint8'), 'UTF-8');
  for line = strsplit(strtrim(text), newline)
    message = decodeExactly(line{1});
    if isfield(message, 'warning')
      warn(message.warning.code, message.warning.message);
    else
      reply = message.reply;
    end
  end
end

%% JSON, with every digit. Octave's own functions round numbers, in both directions.

function json = encodeTable(name, columns)
  described = arrayfun(@(column) {rmfield(column, 'values')}, columns);
  json = encodeObject({'name', 'rows', 'columns'}, {name, rowsOf(columns), described});
end

function json = encodeObject(names, values)
  members = cell(1, numel(names));
  for k = 1:numel(names)
    if ~ischar(names{k}) && ~isa(names{k}, 'string')
      error('ccvmin:input', 'the name of an option must be text');
    end
    members{k} = [jsonencode(char(names{k})), ':', encode(values{k})];
  end
  json = ['{', strjoin(members, ','), '}'];
end

function json = encode(value)
  if ischar(value) && size(value, 1) <= 1
    json = jsonencode(value);
  elseif isa(value, 'containers.Map')
    json = encodeObject(keys(value), values(value));
  elseif iscellstr(value) && all(cellfun('size', value, 1) <= 1) && ~isempty(value)
    json = jsonencode(value(:));
  elseif iscell(value)
    json = ['[', strjoin(cellfun(@encode, reshape(value, 1, []), 'UniformOutput', false), ','), ']'];
  elseif ischar(value)
    json = encode(cellstr(value));
  elseif ~isscalar(value)
    json = encode(num2cell(value));
  elseif isstruct(value)
    json = encodeObject(fieldnames(value), struct2cell(value));
  elseif isa(value, 'string') || islogical(value)
    json = jsonencode(value);
  elseif isa(value, 'duration')
    json = sprintf('"%.6fs"', seconds(value));
  elseif ~isnumeric(value) || ~isreal(value)
    error('ccvmin:input', 'an option cannot take this %s', class(value));
  elseif isfinite(value)
    json = sprintf('%.17g', value);
  else
    json = sprintf('"%g"', value); % JSON has no such number
  end
end

% The k-th number that is fractional or huge goes through jsondecode as k + 0.5, and is then put back.
function value = decodeExactly(json)
  quoted = '"(?:[^"\\]++|\\.)*+"';
  inexact = '-?\d++[.eE][\d.eE+-]*+|-?\d{16,}';
  [tokens, between] = regexp(json, [quoted, '|', inexact], 'match', 'split');
  isNumber = ~strncmp(tokens, '"', 1);
  numbers = str2double(tokens(isNumber));
  tokens(isNumber) = arrayfun(@(k) sprintf('%d.5', k), 1:numel(numbers), 'UniformOutput', false);
  value = restore(jsondecode(interleave(between, tokens)), numbers);
end

function text = interleave(between, tokens)
  pieces = [between; tokens, {''}];
  text = [pieces{:}];
end

function value = restore(value, numbers)
  if isnumeric(value)
    replaced = mod(value, 1) == 0.5;
    value(replaced) = numbers(floor(value(replaced)));
  elseif iscell(value)
    value = cellfun(@(item) restore(item, numbers), value, 'UniformOutput', false);
  elseif isstruct(value)
    value = cell2struct(restore(struct2cell(value), numbers), fieldnames(value), 1);
  end
end
