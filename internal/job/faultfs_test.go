package job

import (
	"os"
	"path/filepath"
	"sync"
	"sync/atomic"

	"emsort/internal/blockfile"
)

// An op is one file operation, for a hook to look at or to interfere with.
type op struct {
	name string // open, unnamed, direct, read, write, allocate, truncate, sync, link, rename or close
	path string
	// data and offset belong to a read or a write. A hook may change them.
	data   []byte
	offset int64
	direct bool
}

func (o *op) inTemp() bool { return filepath.Base(o.path) == "tmp" }

// A hookFS calls hook before each operation, one at a time. If that returns an
// error, the operation fails with it.
type hookFS struct {
	blockfile.System
	mu   sync.Mutex
	hook func(*op) error
	open int // the files not yet closed
}

func (h *hookFS) before(o *op) error {
	h.mu.Lock()
	defer h.mu.Unlock()
	return h.hook(o)
}

func (h *hookFS) count(n int) {
	h.mu.Lock()
	defer h.mu.Unlock()
	h.open += n
}

func (h *hookFS) opened(name, path string, open func() (blockfile.File, error)) (blockfile.File, error) {
	if err := h.before(&op{name: name, path: path}); err != nil {
		return nil, err
	}
	f, err := open()
	if err != nil {
		return nil, err
	}
	h.count(1)
	return &hookFile{File: f, fs: h, path: path}, nil
}

func (h *hookFS) Open(name string, flag int, perm os.FileMode) (blockfile.File, error) {
	return h.opened("open", name, func() (blockfile.File, error) { return h.System.Open(name, flag, perm) })
}

func (h *hookFS) OpenUnnamed(dir string, perm os.FileMode) (blockfile.File, error) {
	return h.opened("unnamed", dir, func() (blockfile.File, error) { return h.System.OpenUnnamed(dir, perm) })
}

func (h *hookFS) Rename(from, to string) error {
	if err := h.before(&op{name: "rename", path: to}); err != nil {
		return err
	}
	return h.System.Rename(from, to)
}

type hookFile struct {
	blockfile.File
	fs     *hookFS
	path   string
	direct atomic.Bool
}

func (f *hookFile) do(name string, operation func() error) error {
	if err := f.fs.before(&op{name: name, path: f.path}); err != nil {
		return err
	}
	return operation()
}

func (f *hookFile) move(name string, p []byte, offset int64, move func([]byte, int64) (int, error)) (int, error) {
	o := &op{name, f.path, p, offset, f.direct.Load()}
	if err := f.fs.before(o); err != nil {
		return 0, err
	}
	return move(o.data, o.offset)
}

func (f *hookFile) ReadAt(p []byte, offset int64) (int, error) {
	return f.move("read", p, offset, f.File.ReadAt)
}

func (f *hookFile) WriteAt(p []byte, offset int64) (int, error) {
	return f.move("write", p, offset, f.File.WriteAt)
}

// SetDirect only pretends, so that a transfer can be cut short anywhere. Hooks
// check the alignment instead, on any filesystem.
func (f *hookFile) SetDirect(on bool) error {
	return f.do("direct", func() error {
		f.direct.Store(on)
		return nil
	})
}

func (f *hookFile) Allocate(offset, length int64) error {
	return f.do("allocate", func() error { return f.File.Allocate(offset, length) })
}

func (f *hookFile) Truncate(size int64) error {
	return f.do("truncate", func() error { return f.File.Truncate(size) })
}

// Sync only pretends: no test cuts the power.
func (f *hookFile) Sync() error { return f.do("sync", func() error { return nil }) }

func (f *hookFile) Link(name string) error {
	return f.do("link", func() error { return f.File.Link(name) })
}

// Close releases the descriptor even if it fails, as the system call does.
func (f *hookFile) Close() error {
	f.fs.count(-1)
	err := f.File.Close()
	return f.do("close", func() error { return err })
}
