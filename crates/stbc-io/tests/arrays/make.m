% Writes the Octave files in this folder. The weights are those of make.py.
[t, n, k] = ndgrid(1:3, 1:2, 1:4);
A = k.^3 + mod(7*t.*n, k + 3) + 1i*(n - k.*t);
groups = {[4 1 3], 2};
settings = struct('snr', 0:2:10, 'label', 'a test', 'A', {{1, 2}});
save_header_format_string('# Created by Octave');
save('-text', 'octave-text.mat', 'settings', 'A', 'groups');
save('-v6', 'octave-v6.mat', 'settings', 'A', 'groups');
A = {A(:,:,1), sparse(A(:,:,2)), single(A(:,:,3)), A(:,:,4)};
save('-text', 'octave-text-cells.mat', 'A', 'groups');
save('-v7', 'octave-v7-cells.mat', 'A', 'groups');

% Octave stores these without their zeros.
I = eye(3);
A = {I, 1i*I, I(:, [2 3 1]), I([2 3 1], :)};
groups = 1:4;
save('-text', 'octave-text-special.mat', 'A', 'groups');
save('-binary', 'octave-binary.mat', 'I');
save('-hdf5', 'octave-hdf5.mat', 'I');
