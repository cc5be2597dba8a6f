package locale_test

import (
	"bytes"
	"errors"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"emsort/internal/key/locale"
	"emsort/internal/testkit/gnutest"
	"emsort/internal/testkit/sorttest"
)

// small is quick to compile, and has a small table.
const small = "th_TH"

// define compiles the small locale into a new directory of locales.
func define(t testing.TB, name string) (directory string) {
	directory = t.TempDir()
	gnutest.Define(t, small, filepath.Join(directory, name))
	return directory
}

func description(l *locale.Locale) string {
	var text bytes.Buffer
	l.Describe(&text)
	return text.String()
}

func TestWhatIsRead(t *testing.T) {
	for name, want := range map[string]string{
		"en_US.UTF-8": `"." "," ["Jan" "Feb"`, "tr_TR.UTF-8": `"Kas" "Ara"] true`, "ps_AF.UTF-8": `"٫" "٬"`, "POSIX": `"." "" ["Jan"`,
	} {
		path := ""
		if !locale.IsC(name) {
			path = gnutest.LocalePath(t, name)
		}
		l, err := locale.SystemPlaces(path).LoadNamed(name)
		sorttest.Must(t, err)
		if got := description(l); !strings.Contains(got, want) || (l.Collation == nil) != locale.IsC(name) {
			t.Errorf("%s is %.200q, want %q in it", name, got, want)
		}
	}
}

// glibc is asked for the first month, which tells the two locales from C and from each other.
func TestNamesAreFoundAsGlibcFindsThem(t *testing.T) {
	first, second := define(t, "xx_YY.utf8"), t.TempDir()
	gnutest.Define(t, "ja_JP", second+"/xx@new")
	for _, link := range [][2]string{{first + "/xx_YY.utf8", second + "/zz"}, {second + "/xx@new", first + "/zz.UTF-8@b"}, {second + "/xx@new", second + "/xx_YY.utf8"}} {
		sorttest.Must(t, os.Symlink(link[0], link[1]))
	}
	path := first + "::" + second
	for name := range strings.FieldsSeq("xx_YY.utf8 xx_YY.UTF-8 xx_YY.Utf-8@old xx_YY.UTF-8@new xx_YY xx xx_ZZ.UTF-8 zz zz_YY.UTF-8 zz_YY.UTF-8@b zz.utf8@b zz_@ ZZ") {
		ask := exec.Command("locale", "abmon")
		ask.Env = []string{"LC_ALL=" + name, "LOCPATH=" + path}
		said, err := ask.Output()
		sorttest.Must(t, err)
		l, err := locale.SystemPlaces(path).LoadNamed(name)
		if errors.Is(err, locale.ErrMissing) {
			l, err = locale.C(), nil
		}
		if want, _, _ := strings.Cut(string(said), ";"); err != nil || l.Months[0] != want {
			t.Errorf("%s: got %v and %v, want the month %s", name, l, err, want)
		}
	}
	for _, name := range []string{"zz.UTF_8", "zz.latin1", "../zz", first + "/xx_YY.utf8", ".UTF-8", ""} {
		if _, err := locale.SystemPlaces(path).LoadNamed(name); err == nil || errors.Is(err, locale.ErrMissing) {
			t.Errorf("%q gives %v, and should be in doubt", name, err)
		}
	}
}

func TestEveryCategoryNeedsALocale(t *testing.T) {
	places := locale.Places{Directories: []string{define(t, "xx")}}
	env := map[string]string{"LANG": "xx", "LC_TIME": "POSIX"}
	nameOf := func(c locale.Category) string {
		_, name := locale.Setting(func(variable string) string { return env[variable] }, c)
		return name
	}
	l, err := places.Load(nameOf, locale.Time, locale.Collation)
	if err != nil || l.Months[0] != "Jan" || l.Collation == nil || l.Thousands != "" {
		t.Errorf("got %v and %v, want C but for the collation", l, err)
	}
	env["LC_PAPER"] = "yy"
	var failure *locale.Error
	if _, err := places.Load(nameOf, locale.Collation); !errors.Is(err, locale.ErrMissing) || !errors.As(err, &failure) || failure.Category.Name != "LC_PAPER" {
		t.Errorf("got %v, want LC_PAPER to be missing", err)
	}
	env["LC_ALL"] = "xx"
	if l, err := places.Load(nameOf, locale.Time); err != nil || l.Months[0] == "Jan" {
		t.Errorf("got %v and %v, want LC_ALL to count", l, err)
	}
}

// archive adds compiled locales to a new archive.
func archive(t testing.TB, directories ...string) string {
	root := t.TempDir()
	sorttest.Must(t, os.MkdirAll(root+"/usr/lib/locale", 0o755))
	if said, err := exec.Command("localedef", append([]string{"--prefix", root, "--add-to-archive"}, directories...)...).CombinedOutput(); err != nil {
		t.Fatalf("%v: %s", err, said)
	}
	return root + "/usr/lib/locale/locale-archive"
}

func TestArchiveAndAliases(t *testing.T) {
	directory := define(t, "xx_YY.UTF-8")
	want, err := locale.Places{Directories: []string{directory}}.LoadNamed("xx_YY.UTF-8")
	sorttest.Must(t, err)
	places := locale.Places{Archive: archive(t, directory+"/xx_YY.UTF-8"), Aliases: t.TempDir() + "/aliases"}
	sorttest.Must(t, os.WriteFile(places.Aliases, []byte("#short yy\nshorter zz\n  short\txx_YY.UTF-8 more\nxx_YY.utf8 zz\n"), 0o644))
	for _, name := range []string{"xx_YY.UTF-8", "xx_YY.utf8", "Short"} {
		if l, err := places.LoadNamed(name); err != nil || description(l) != description(want) {
			t.Errorf("%s: %v, or it is another locale", name, err)
		}
	}
	for _, name := range []string{"xx_YY.UTF-8@new", "xx.UTF-8", "shorter", "#short"} {
		if _, err := places.LoadNamed(name); !errors.Is(err, locale.ErrMissing) {
			t.Errorf("%s gives %v, and should be missing", name, err)
		}
	}
}

func TestDamageIsAnError(t *testing.T) {
	directory := define(t, "xx")
	for _, category := range []string{"LC_COLLATE", "LC_CTYPE", "LC_NUMERIC", "LC_TIME", "LC_PAPER"} {
		path := filepath.Join(directory, "xx", category)
		sound, err := os.ReadFile(path)
		sorttest.Must(t, err)
		filled := func(from, to int) []byte {
			data := bytes.Clone(sound)
			copy(data[from:], bytes.Repeat([]byte{0xff}, to-from))
			return data
		}
		cases := [][]byte{nil, sound[:7], sound[:len(sound)/2], filled(0, 1), filled(4, 5), filled(8, 12)}
		if category == "LC_COLLATE" {
			cases = append(cases, filled(84, 88), filled(200, 204), filled(1500, 1504), filled(4500, 4600), filled(5000, 5004))
		}
		for i, data := range cases {
			sorttest.Must(t, os.WriteFile(path, data, 0o644))
			_, err := locale.Places{Directories: []string{directory}}.LoadNamed("xx")
			if err == nil || errors.Is(err, locale.ErrMissing) || !strings.Contains(err.Error(), path) {
				t.Errorf("%s, case %d: got %v", category, i, err)
			}
		}
		sorttest.Must(t, os.WriteFile(path, sound, 0o644))
	}
}

// FuzzArchive overwrites a part of an archive, and cuts it short. That reaches
// the reader of every category too.
func FuzzArchive(f *testing.F) {
	path := archive(f, define(f, "xx.UTF-8")+"/xx.UTF-8")
	sound, err := os.ReadFile(path)
	sorttest.Must(f, err)
	f.Add(uint32(8), []byte{0xff}, uint32(0))
	for _, magic := range []string{"\x17\x10\x05\x20", "\x20\x07\x09\x20", "\x14\x11\x03\x20", "\x17\x11\x03\x20"} {
		f.Add(uint32(bytes.Index(sound, []byte(magic))+12), []byte{1}, uint32(1))
	}
	f.Fuzz(func(t *testing.T, at uint32, damage []byte, cut uint32) {
		data := bytes.Clone(sound)
		copy(data[int(at)%len(data):], damage)
		sorttest.Must(t, os.WriteFile(path, data[:len(data)-int(cut)%len(data)], 0o644))
		if l, err := (locale.Places{Archive: path}).LoadNamed("xx.UTF-8"); err == nil && (l.Point == "" || description(l) == "") {
			t.Errorf("%v was taken", l)
		}
	})
}

func BenchmarkLoad(b *testing.B) {
	places := locale.SystemPlaces(gnutest.LocalePath(b, "en_US.UTF-8"))
	for b.Loop() {
		_, err := places.LoadNamed("en_US.UTF-8")
		sorttest.Must(b, err)
	}
}
