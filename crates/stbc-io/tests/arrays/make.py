"""Writes the NumPy and SciPy files in this folder."""

import numpy as np
from scipy.io import savemat
from scipy.sparse import csc_matrix

# Four weights of 3 x 2. Entry (k, t, n), counting from 1, is k^3 + 7tn mod (k + 3) + i(n - kt).
k, t, n = np.meshgrid([1, 2, 3, 4], [1, 2, 3], [1, 2], indexing="ij")
A = k**3 + 7 * t * n % (k + 3) + 1j * (n - k * t)
GROUPS = np.array([[4, 1, 3], [2, 0, 0]])

np.save("complex.npy", A)
np.save("complex-single-fortran.npy", np.asfortranarray(A, dtype=np.complex64))
np.save("complex-big-endian.npy", A.astype(">c16"))
np.save("real.npy", A.real)
np.save("real-single.npy", A.real.astype(np.float32))
np.save("real-int16.npy", A.real.astype(np.int16))
with open("complex-version-3.npy", "wb") as file:
    np.lib.format.write_array(file, A, version=(3, 0))
np.savez("complex.npz", A)
np.savez_compressed("grouped.npz", other=A[:2], weights=A, groups=GROUPS)
np.savez("grouped-text.npz", code=A, groups="4,1,3;2", snr=20.0)
np.savez("two.npz", first=A.real, second=A)
np.save("objects.npy", np.array([[1], [1, 2]], dtype=object))

pages = A.transpose(1, 2, 0)
savemat("complex.mat", {"A": pages})
savemat("complex-compressed-single.mat", {"A": pages.astype(np.complex64)}, do_compression=True)
cells = np.empty(4, dtype=object)
cells[:] = [A[0], csc_matrix(A[1]), A[2], A[3]]
savemat("grouped-cells.mat", {"A": cells, "groups": "4,1,3;2", "settings": {"snr": 20}})
savemat("struct.mat", {"code": {"weights": pages}})
savemat("version-4.mat", {"A": A[0]}, format="4")

Q = np.array([[0.6, 0.8], [-0.8, 0.6]])
np.save("rotation.npy", np.asfortranarray(Q))
savemat("rotation.mat", {"Q": Q, "n": 2})
