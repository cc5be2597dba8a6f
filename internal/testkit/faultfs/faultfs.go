// Package faultfs is the real filesystem with a hook before each operation, for
// tests to watch it, fail it or cut it short. Syncs and direct I/O are only
// pretended, so that it is quick, and alike on every filesystem.
package faultfs

import (
	"os"
	"sync"
	"sync/atomic"

	"emsort/internal/blockfile"
)

// An Op is one file operation.
type Op struct {
	// Name is open, unnamed, direct, read, write, allocate, truncate, sync, link,
	// rename or close.
	Name string
	// Path is the file's, or its directory's if it is unnamed. For link and
	// rename it is the new one.
	Path string
	// Data and Offset belong to a read or a write, and a hook may change them.
	// For allocate, Offset is the end of the range.
	Data   []byte
	Offset int64
	Direct bool
}

// An FS calls Hook before each operation, one at a time. If that returns an
// error, the operation fails with it.
type FS struct {
	blockfile.System
	Hook func(*Op) error

	mu   sync.Mutex
	open atomic.Int64
}

// OpenFiles returns how many files have not been closed.
func (fs *FS) OpenFiles() int { return int(fs.open.Load()) }

func (fs *FS) before(op *Op) error {
	fs.mu.Lock()
	defer fs.mu.Unlock()
	if fs.Hook == nil {
		return nil
	}
	return fs.Hook(op)
}

func (fs *FS) do(op Op, operation func() error) error {
	if err := fs.before(&op); err != nil {
		return err
	}
	return operation()
}

func (fs *FS) opened(op Op, open func() (blockfile.File, error)) (blockfile.File, error) {
	if err := fs.before(&op); err != nil {
		return nil, err
	}
	f, err := open()
	if err != nil {
		return nil, err
	}
	fs.open.Add(1)
	return &file{File: f, fs: fs, path: op.Path}, nil
}

// Open implements blockfile.FS.
func (fs *FS) Open(name string, flag int, perm os.FileMode) (blockfile.File, error) {
	return fs.opened(Op{Name: "open", Path: name}, func() (blockfile.File, error) { return fs.System.Open(name, flag, perm) })
}

// OpenUnnamed implements blockfile.FS.
func (fs *FS) OpenUnnamed(dir string, perm os.FileMode) (blockfile.File, error) {
	return fs.opened(Op{Name: "unnamed", Path: dir}, func() (blockfile.File, error) { return fs.System.OpenUnnamed(dir, perm) })
}

// Rename implements blockfile.FS.
func (fs *FS) Rename(from, to string) error {
	return fs.do(Op{Name: "rename", Path: to}, func() error { return fs.System.Rename(from, to) })
}

type file struct {
	blockfile.File
	fs     *FS
	path   string
	direct atomic.Bool
}

func (f *file) move(name string, p []byte, offset int64, move func([]byte, int64) (int, error)) (int, error) {
	op := &Op{name, f.path, p, offset, f.direct.Load()}
	if err := f.fs.before(op); err != nil {
		return 0, err
	}
	return move(op.Data, op.Offset)
}

func (f *file) ReadAt(p []byte, offset int64) (int, error) {
	return f.move("read", p, offset, f.File.ReadAt)
}

func (f *file) WriteAt(p []byte, offset int64) (int, error) {
	return f.move("write", p, offset, f.File.WriteAt)
}

func (f *file) SetDirect(on bool) error {
	return f.fs.do(Op{Name: "direct", Path: f.path, Direct: on}, func() error {
		f.direct.Store(on)
		return nil
	})
}

func (f *file) Allocate(offset, length int64) error {
	return f.fs.do(Op{Name: "allocate", Path: f.path, Offset: offset + length}, func() error { return f.File.Allocate(offset, length) })
}

func (f *file) Truncate(size int64) error {
	return f.fs.do(Op{Name: "truncate", Path: f.path}, func() error { return f.File.Truncate(size) })
}

func (f *file) Sync() error { return f.fs.before(&Op{Name: "sync", Path: f.path}) }

func (f *file) Link(name string) error {
	return f.fs.do(Op{Name: "link", Path: name}, func() error { return f.File.Link(name) })
}

// Close releases the descriptor even if it fails, as the system call does.
func (f *file) Close() error {
	f.fs.open.Add(-1)
	err := f.File.Close()
	return f.fs.do(Op{Name: "close", Path: f.path}, func() error { return err })
}
