% Matrix exponential learning in MATLAB or Octave, on Linux or macOS. It speaks the protocol in docs/python-matlab.md.
%
%   testbed run examples/quickstart.toml --learner-command "octave-cli examples/mxl_learner.m"
%   testbed run examples/quickstart.toml --learner-command "matlab -batch \"run('examples/mxl_learner.m')\""

step = 0.5;

% A message is a count and that many doubles. An answer has a mark before it, so whatever else is printed does no harm.
requests = fopen('/dev/stdin', 'r', 'ieee-le');
answers = fopen('/dev/stdout', 'w', 'ieee-le');
receive = @() fread(requests, sum(fread(requests, 1, 'double')), 'double');
send = @(numbers) fwrite(answers, [uint8([0, double('TESTBED')]), typecast([numel(numbers), numbers(:).'], 'uint8')]);
if exist('OCTAVE_VERSION', 'builtin')
    flush = @() fflush(answers);
else
    flush = @() 0;  % MATLAB flushes every write
end

send(1);  % the protocol's version
flush();
layout = receive();
if isempty(layout)
    return
end
users = layout(2);
subbands = layout(3);
antennas = layout(5 + (1:users));
weights = layout(5 + users + (1:subbands));
scores = arrayfun(@(m) zeros(m, m, subbands), antennas, 'UniformOutput', false);
send([]);
flush();

message = receive();
while ~isempty(message)
    % After the frame, the lead and who is present come complex matrices, row by row. The gradients are first.
    values = complex(message(3 + users:2:end), message(4 + users:2:end));
    answer = [];
    for k = 1:users
        m = antennas(k);
        gradient = permute(reshape(values(1:m * m * subbands), m, m, subbands), [2, 1, 3]);
        values = values(m * m * subbands + 1:end);

        % Y <- Y + step * V, and Q = exp(Y) / tr exp(Y). Taking off the largest eigenvalue keeps exp from overflowing.
        scores{k} = scores{k} + step * gradient;
        vectors = zeros(m, m, subbands);
        levels = zeros(m, subbands);
        for b = 1:subbands
            [vectors(:, :, b), diagonal] = eig((scores{k}(:, :, b) + scores{k}(:, :, b)') / 2);
            levels(:, b) = real(diag(diagonal));
        end
        powers = exp(levels - max(levels(:))) .* weights.';
        powers = powers / sum(powers(:));

        for b = 1:subbands
            rows = (vectors(:, :, b) * diag(powers(:, b)) * vectors(:, :, b)').';
            answer = [answer, [real(rows(:)).'; imag(rows(:)).']];  %#ok<AGROW>
        end
    end
    send(answer);
    flush();
    message = receive();
end
