package publish

import (
	"encoding/binary"
	"errors"
	"os"
	"runtime"
	"testing"

	"golang.org/x/sys/unix"

	"emsort/internal/blockfile"
	"emsort/internal/testkit/sorttest"
)

const accessACL = "system.posix_acl_access"

// groupACL lets the owner and group 1234 read and write, and nobody else.
func groupACL() []byte {
	const owner, owningGroup, namedGroup, mask, others = 0x01, 0x04, 0x08, 0x10, 0x20
	acl := binary.LittleEndian.AppendUint32(nil, 2) // the version
	for _, entry := range [][2]uint32{{owner, 6}, {owningGroup, 0}, {namedGroup, 6}, {mask, 6}, {others, 0}} {
		acl = binary.LittleEndian.AppendUint32(acl, entry[0]|entry[1]<<16)
		acl = binary.LittleEndian.AppendUint32(acl, 1234)
	}
	return acl
}

func (s *site) attribute(name string) string {
	value := make([]byte, 100)
	n, _ := unix.Getxattr(s.out, name, value)
	return string(value[:max(n, 0)])
}

func TestAttributesAreTheOldFilesOrElseTheDirectorys(t *testing.T) {
	for way, write := range map[string]func(*site) error{
		"unnamed": func(s *site) error { return s.publish([]byte("new"), nil) },
		"named": func(s *site) error {
			s.namedOnly = true
			return s.publish([]byte("new"), nil)
		},
		"shared": func(s *site) error { return s.share([]byte("new"), []int{0}, 3) },
	} {
		s := newSite(t)
		if err := unix.Setxattr(s.dir, "system.posix_acl_default", groupACL(), 0); err != nil {
			t.Skip("no access control lists:", err)
		}
		sorttest.Must(t, write(s))
		if s.mode() != 0o660 || s.attribute(accessACL) == "" {
			t.Errorf("%s: a new file has mode %v, and the list %q", way, s.mode(), s.attribute(accessACL))
		}

		sorttest.Must(t, unix.Removexattr(s.out, accessACL))
		_ = unix.Setxattr(s.out, "user.note", []byte("kept"), 0) // where the filesystem can
		_ = os.Chown(s.out, 1234, 5678)                          // if we may
		note := s.attribute("user.note")
		before, _ := os.Stat(s.out)
		sorttest.Must(t, write(s))
		after, _ := os.Stat(s.out)
		if s.attribute(accessACL) != "" || s.attribute("user.note") != note || os.SameFile(before, after) ||
			sysStat(after).Uid != sysStat(before).Uid || sysStat(after).Gid != sysStat(before).Gid {
			t.Errorf("%s: the file was not replaced by its like: %+v", way, sysStat(after))
		}
	}
}

func TestASharedOutputOfAnotherUserIsRefusedBeforehand(t *testing.T) {
	s := newSite(t)
	s.reset([]byte("old"), false)
	if os.Geteuid() != 0 || os.Chown(s.out, 1234, 1234) != nil {
		t.Skip("needs root")
	}
	done := make(chan error)
	go func() {
		runtime.LockOSThread() // the thread ends with this goroutine
		header, caps := unix.CapUserHeader{Version: unix.LINUX_CAPABILITY_VERSION_3}, [2]unix.CapUserData{}
		err := unix.Capget(&header, &caps[0])
		caps[0].Effective &^= 1 << unix.CAP_CHOWN
		done <- errors.Join(err, unix.Capset(&header, &caps[0]), CheckShared(s.out, new(blockfile.Guard)))
	}()
	if err := <-done; !errors.Is(err, errAttributes) || len(s.strays()) > 0 {
		t.Errorf("got %v, leaving %q", err, s.strays())
	}
}

func TestOnlyAFileThatIsOpenIsWrittenInPlace(t *testing.T) {
	s := newSite(t)
	for _, isOpen := range []bool{false, true} {
		s.reset([]byte("the old"), false)
		held, err := os.Open(s.out)
		sorttest.Must(t, err)
		before, _ := held.Stat()
		if !isOpen {
			sorttest.Must(t, held.Close())
		}
		if isInherited(before) != isOpen {
			t.Errorf("without leases, the answer is not %v", isOpen)
		}
		sorttest.Must(t, s.publish([]byte("new"), nil))
		if after, _ := os.Stat(s.out); os.SameFile(before, after) != isOpen || !holds(s.out, []byte("new")) || len(s.strays()) > 0 {
			t.Errorf("open: %v; it leaves %q", isOpen, s.strays())
		}
		_ = held.Close()
	}
}

func TestAFileInMemoryIsBounded(t *testing.T) {
	f, err := createInMemory()
	sorttest.Must(t, err)
	file := memoryFile{blockfile.System{}.Adopt(f), 5, unix.ENOENT}
	if n, err := file.WriteAt([]byte("abc"), 2); n != 3 || err != nil {
		t.Errorf("what fits gives %d, %v", n, err)
	}
	if _, err := file.WriteAt([]byte("abc"), 3); !errors.Is(err, unix.ENOENT) || file.Close() != nil {
		t.Errorf("what does not fit gives %v", err)
	}
}
