package locale

import (
	"errors"
	"math/bits"
	"strings"
)

// Places are where locales are looked for.
type Places struct {
	// Archive may be empty.
	Archive     string
	Directories []string
	Aliases     string
}

// SystemPlaces returns those of glibc, given the value of LOCPATH.
func SystemPlaces(locpath string) Places {
	const home = "/usr/lib/locale"
	p := Places{Aliases: "/usr/share/locale/locale.alias"}
	p.Directories = append(strings.FieldsFunc(locpath, func(r rune) bool { return r == ':' }), home)
	if locpath == "" {
		p.Archive = home + "/locale-archive"
	}
	return p
}

// A search remembers what it has found out for one category, for the next.
type search struct {
	Places
	// archive is nil until it is open. Archive is emptied by the first try.
	archive *source
	// name is the last that was asked for, and alias what it stands for.
	name, alias string
	// last is the file in hand, unless that is in the archive.
	last *source
}

func (s *search) close() {
	s.archive.close()
	s.last.close()
}

// find returns a category's file, which can be read until the next call. Like glibc,
// it looks in the archive for the name and then for its alias, and then in the
// directories, for ever less of the alias or else of the name.
func (s *search) find(name string, c Category) (*file, error) {
	if len(name) > 255 || strings.Contains(name, "/") || name == "" || strings.ContainsAny(name[:1], "._@") {
		return nil, errors.New("that is not the name of a locale")
	}
	f, err := s.findInArchive(name, c)
	if f != nil || err != nil {
		return f, err
	}
	if name != s.name {
		if s.alias, err = s.aliasOf(name); err != nil {
			return nil, err
		}
		s.name = name
	}
	if s.alias != name {
		if f, err := s.findInArchive(s.alias, c); f != nil || err != nil {
			return f, err
		}
	}
	n := splitName(s.alias)
	for _, variant := range n.variants() {
		for _, directory := range s.Directories {
			f, err := s.openFile(directory+"/"+variant+"/"+c.Name, c)
			if err != nil {
				return nil, err
			}
			if f != nil {
				return f, n.checkCodeset(f)
			}
		}
	}
	return nil, ErrMissing
}

// openFile returns nil if there is no such file.
func (s *search) openFile(path string, c Category) (*file, error) {
	opened, err := open(path)
	if opened != nil && opened.isDirectory {
		opened.close()
		opened, err = open(path + "/SYS_" + c.Name)
	}
	if opened == nil {
		return nil, err
	}
	s.last.close()
	s.last = opened
	f, err := newFile(opened, c)
	return f, opened.blame(err)
}

// aliasOf returns what a name stands for, which is mostly itself.
func (s *search) aliasOf(name string) (string, error) {
	opened, err := open(s.Aliases)
	if opened == nil {
		return name, err
	}
	defer opened.close()
	text, err := opened.read(0, opened.size)
	if err != nil {
		return "", opened.blame(err)
	}
	for line := range strings.Lines(string(text)) {
		if line = strings.TrimSpace(line); len(line) > len(name) && line[0] != '#' && strings.EqualFold(line[:len(name)], name) {
			if words := strings.Fields(line); len(words) > 1 && len(words[0]) == len(name) {
				return words[1], nil
			}
		}
	}
	return name, nil
}

// findInArchive returns nil if there is no archive, or the name is not in it.
func (s *search) findInArchive(name string, c Category) (f *file, err error) {
	if s.archive == nil && s.Archive != "" {
		s.archive, err = open(s.Archive)
		s.Archive = ""
	}
	if s.archive == nil {
		return nil, err
	}
	n := splitName(name)
	part, err := lookUp(s.archive, n.language+n.territory+n.normalCodeset()+n.modifier, c)
	if part != nil {
		f, err = newFile(part, c)
	}
	return f, s.archive.blame(err)
}

// lookUp finds a category in an archive, or returns nil. An archive starts with a magic
// word, and has in its third and fifth the offset and size of a hash table. An entry
// there is a hash, and the offsets of a name and of a record. A record is a count, and
// then an offset and a size for each category.
func lookUp(archive *source, name string, c Category) (*source, error) {
	const magic, entryBytes = 0xde020109, 12
	head, err := archive.read(0, 20)
	if err != nil || word(head, 0) != magic || word(head, 4) <= 2 || word(head, 2)+entryBytes*word(head, 4) > archive.size {
		return nil, errDamaged
	}
	table, slots, hash := word(head, 2), word(head, 4), hashOf(name)
	for probe := range slots {
		entry, err := archive.read(table+(hash+probe*(1+hash%(slots-2)))%slots*entryBytes, entryBytes)
		if err != nil || word(entry, 1) == 0 {
			return nil, err
		}
		if word(entry, 0) != hash {
			continue
		}
		stored, err := archive.read(word(entry, 1), int64(len(name))+1)
		if err == nil && string(stored) != name+"\x00" {
			continue
		}
		if err != nil || word(entry, 2) == 0 { // the locale was removed
			return nil, err
		}
		record, err := archive.read(word(entry, 2)+4+8*int64(c.number), 8)
		if err != nil || word(record, 0)+word(record, 1) > archive.size {
			return nil, errDamaged
		}
		return &source{path: archive.path, fd: archive.fd, start: word(record, 0), size: word(record, 1)}, nil
	}
	return nil, errDamaged
}

func hashOf(name string) int64 {
	hash := uint32(len(name))
	for _, c := range []byte(name) {
		hash = bits.RotateLeft32(hash, 9) + uint32(c)
	}
	if hash == 0 {
		hash--
	}
	return int64(hash)
}
