namespace Testbed.Cli.Tests.Files;

/// <summary>One channel as SciPy, h5py and Octave store it in many ways, and its uniform rate as NumPy works it out.</summary>
public sealed class ChannelFiles : IDisposable
{
    private readonly TempFolder folder = new();
    private readonly Lazy<double> rate;
    private readonly Lazy<string> octave;

    public ChannelFiles()
    {
        rate = new(WriteWithPython);
        octave = new(WriteWithOctave);
    }

    /// <summary>The mean over 5 times and 6 tones, for 3 receive antennas and two users of 2.</summary>
    public double UniformRate => rate.Value;

    public string this[string name]
    {
        get
        {
            _ = rate.Value;
            _ = name.StartsWith("octave", StringComparison.Ordinal) ? octave.Value : null;
            return folder[name];
        }
    }

    public void Dispose() => folder.Dispose();

    private double WriteWithPython() => double.Parse(Interpreters.RunPython(folder.Path, """
        random = np.random.default_rng(1)
        H = random.integers(-3, 4, (5, 6, 3, 4)) + 1j * random.integers(-3, 4, (5, 6, 3, 4))
        M = H.transpose(2, 3, 0, 1)
        np.savez('plain.npz', H)
        np.savez_compressed('several.npz', H=H, G=2 * H, note='text')
        np.save('parts.npy', np.stack([H.real, H.imag], -1).astype('i2'))
        np.save('users.npy', H.reshape(5, 6, 3, 2, 2).transpose(4, 1, 3, 0, 2)[None])
        np.save('both.npy', np.ones((50, 4, 3)))
        scipy.io.savemat('five.mat', {'H': M})
        scipy.io.savemat('seven.mat', {'fs': 1e6, 'H': M.astype('c8'), 'note': 'text'}, do_compression=True)
        cells = np.array([np.eye(2), None], dtype=object)
        cells[1] = M
        scipy.io.savemat('nested.mat', {'run': {'note': 'text', 'links': cells, 'empty': []}}, do_compression=True)
        scipy.io.savemat('four.mat', {'H': H[0, 0]}, format='4')
        scipy.io.savemat('cube.mat', {'H': np.ones((4, 4, 4))})
        scipy.io.savemat('sparse.mat', {'H': scipy.sparse.eye(4).tocsc()})
        with h5py.File('groups.h5', 'w') as f:
            f.create_dataset('lab/day one/H', data=H, chunks=(2, 4, 2, 3), compression='gzip', shuffle=True, fletcher32=True)
            f['lab/big'] = H.astype('>c8')
            f['note'] = 'text'
            f['loop'] = h5py.SoftLink('/nowhere')
            f.create_dataset('lzf', data=np.ones((300, 3, 4)), compression='lzf')
            f.create_dataset('huge', (10**6, 10**6), 'c16', compression='gzip')
            f.create_dataset('bomb', (3, 4), 'f8', compression='gzip').id.write_direct_chunk((0, 0), zlib.compress(bytes(10**7)))
        with h5py.File('latest.h5', 'w', libver='latest') as f:
            f['H'] = H
        with h5py.File('v73.mat', 'w', userblock_size=512) as f:
            data = np.ascontiguousarray(M.T).view([('real', 'f8'), ('imag', 'f8')])
            f.create_group('s').attrs['MATLAB_class'] = np.bytes_('struct')
            f['s'].create_dataset('H', data=data, compression='gzip').attrs['MATLAB_class'] = np.bytes_('double')
            f['#refs#/a'] = np.ones(9)
        with open('v73.mat', 'r+b') as f:
            f.write(b'MATLAB 7.3 MAT-file'.ljust(124) + b'\0\2IM')
        print(np.mean(np.log2(np.linalg.det(np.eye(3) + H @ H.conj().swapaxes(2, 3) / 2).real)))
        """, "scipy.io", "scipy.sparse", "h5py", "zlib"), provider: null);

    private string WriteWithOctave() => Interpreters.RunOctave(folder.Path, """
        load five.mat
        save -v6 octave-6.mat H
        save -v7 octave-7.mat H
        save -hdf5 octave.h5 H
        save octave-text.mat H
        s.H = H;
        save -hdf5 octave-struct.h5 s
        """);
}
