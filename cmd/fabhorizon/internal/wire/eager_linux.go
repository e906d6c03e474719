package wire

import (
	"io"
	"os"
	"time"

	"golang.org/x/sys/unix"
)

// eagerness is how long a read looks for input before it sleeps. Waking a core can take longer than a client's whole
// decision, above all in a virtual machine.
const eagerness = 100 * time.Microsecond

// eager has reads from a file stay awake for a quick answer.
func eager(in io.Reader) io.Reader {
	file, isFile := in.(*os.File)
	if !isFile {
		return in
	}
	return &eagerReader{file, [1]unix.PollFd{{Fd: int32(file.Fd()), Events: unix.POLLIN}}}
}

type eagerReader struct {
	file  *os.File
	watch [1]unix.PollFd
}

func (r *eagerReader) Read(p []byte) (int, error) {
	for began := time.Now(); time.Since(began) < eagerness; {
		if ready, err := unix.Poll(r.watch[:], 0); ready > 0 || err != nil {
			break
		}
		// The client, or anything else that has work, may need this core.
		_, _, _ = unix.RawSyscall(unix.SYS_SCHED_YIELD, 0, 0, 0)
	}
	return r.file.Read(p)
}
