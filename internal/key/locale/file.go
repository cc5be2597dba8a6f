package locale

import (
	"bytes"
	"cmp"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"os"
	"syscall"
)

// A Category is one part of a locale, and has a file of its own.
type Category struct {
	// Name is that of its file, and of its variable.
	Name   string
	number int
	// items is how many its file has, and codesetItem names the character set.
	items, codesetItem int
}

// The categories that bear on an order.
var (
	Classes   = Category{"LC_CTYPE", 0, 86, 14}
	Numbers   = Category{"LC_NUMERIC", 1, 6, 5}
	Time      = Category{"LC_TIME", 2, 159, 110}
	Collation = Category{"LC_COLLATE", 3, 19, 18}
)

// categories lists all of them.
var categories = []Category{
	Collation, Classes, Numbers, Time,
	{"LC_MONETARY", 4, 46, 45}, {"LC_MESSAGES", 5, 5, 4}, {"LC_PAPER", 7, 3, 2}, {"LC_NAME", 8, 7, 6}, {"LC_ADDRESS", 9, 13, 12},
	{"LC_TELEPHONE", 10, 5, 4}, {"LC_MEASUREMENT", 11, 2, 1}, {"LC_IDENTIFICATION", 12, 16, 15},
}

// magic is the first word of a category's file.
func (c Category) magic() uint32 {
	switch c {
	case Classes:
		return 0x20090720 ^ uint32(c.number)
	case Collation:
		return 0x20051014 ^ uint32(c.number)
	}
	return 0x20031115 ^ uint32(c.number)
}

var errDamaged = errors.New("the file is damaged")

// A source is a part of an open file. It stays clear of package os, which spends
// more system calls on a file than reading it takes.
type source struct {
	path        string
	fd          int
	start, size int64
	isDirectory bool
}

// open returns nil, and no error, if there is no such file.
func open(path string) (s *source, err error) {
	s = &source{path: path}
	s.fd, err = syscall.Open(path, syscall.O_RDONLY|syscall.O_CLOEXEC|syscall.O_NONBLOCK, 0)
	if errors.Is(err, syscall.ENOENT) || errors.Is(err, syscall.ENOTDIR) {
		return nil, nil
	} else if err != nil {
		return nil, s.blame(err)
	}
	var stat syscall.Stat_t
	if err := syscall.Fstat(s.fd, &stat); err != nil {
		return nil, s.blame(errors.Join(err, syscall.Close(s.fd)))
	}
	s.size, s.isDirectory = stat.Size, stat.Mode&syscall.S_IFMT == syscall.S_IFDIR
	return s, nil
}

func (s *source) close() {
	if s != nil {
		_ = syscall.Close(s.fd) // it was only read
	}
}

// blame adds the path to an error, if there is one.
func (s *source) blame(err error) error {
	if err == nil {
		return nil
	}
	return fmt.Errorf("%s: %w", s.path, err)
}

// mapFrom is the size from which bytes are mapped, and not copied.
const mapFrom = 16 << 10

// read returns size bytes from an offset. They outlast the source.
func (s *source) read(offset, size int64) ([]byte, error) {
	if size < 0 || offset+size > s.size {
		return nil, errDamaged
	}
	offset += s.start
	if size >= mapFrom {
		lead := offset % int64(os.Getpagesize())
		mapped, err := syscall.Mmap(s.fd, offset-lead, int(lead+size), syscall.PROT_READ, syscall.MAP_PRIVATE)
		if err != nil {
			return nil, err
		}
		return mapped[lead:], nil
	}
	data := make([]byte, size)
	n, err := syscall.Pread(s.fd, data, offset)
	if err == nil && n < len(data) {
		err = io.ErrUnexpectedEOF
	}
	return data, err
}

func word(data []byte, i int) int64 { return int64(binary.LittleEndian.Uint32(data[4*i:])) }

// A file is a category of one locale: a magic word, the number of its items, the
// offset of each, and the items.
type file struct {
	Category
	*source
	codeset string
	// head is the start of the file, which is all of most.
	head  []byte
	count int
	// err is the first failure to read an item.
	err error
}

// headBytes holds the offsets of any category.
const headBytes = 1 << 10

// newFile checks what glibc checks, and that the items are in order.
func newFile(s *source, c Category) (*file, error) {
	head, err := s.read(0, min(s.size, headBytes))
	if err != nil {
		return nil, err
	}
	if len(head) < 8 || word(head, 0) != int64(c.magic()) {
		return nil, errors.New("it is not a locale file of a known kind")
	}
	f := &file{Category: c, source: s, head: head, count: int(word(head, 1))}
	if f.count < c.items || f.count > c.items && c != Classes || 8+4*f.count >= len(head) {
		return nil, errors.New("it is from an unknown release of glibc, or damaged")
	}
	for i := range f.count {
		// Items of LC_COLLATE and LC_CTYPE are words, or tables of them.
		isAskew := f.offset(i)%4 != 0 && (c == Collation && i < c.codesetItem || c == Classes && i < 2)
		if f.offset(i) < int64(8+4*f.count) || f.offset(i) > f.offset(i+1) || isAskew {
			return nil, errDamaged
		}
	}
	f.codeset = f.text(c.codesetItem)
	return f, f.err
}

func (f *file) offset(i int) int64 {
	if i == f.count {
		return f.size
	}
	return word(f.head, 2+i)
}

func (f *file) item(i int) []byte {
	start, end := f.offset(i), f.offset(i+1)
	if end <= int64(len(f.head)) {
		return f.head[start:end]
	}
	data, err := f.read(start, end-start)
	f.err = cmp.Or(f.err, err)
	return data
}

func (f *file) text(i int) string {
	text, _, isEnded := bytes.Cut(f.item(i), []byte{0})
	if !isEnded && f.err == nil {
		f.err = errDamaged
	}
	return string(text)
}
