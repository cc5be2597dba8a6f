package gnutest

import (
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"emsort/internal/key/locale"
	"emsort/internal/testkit/sorttest"
)

// unlike has locales with contractions in ASCII (cs, da, hu), letters that run
// backward (fr_CA), a dotless i (tr), one level (ja), no positions (th), a point of
// two bytes (ps), a month that starts another (vi), and no rules (C).
var unlike = strings.Fields("en_US cs_CZ da_DK hu_HU fr_CA tr_TR ja_JP th_TH ps_AF vi_VN zh_CN C")

// UnlikeLocales returns the names of a dozen UTF-8 locales.
func UnlikeLocales() (names []string) {
	for _, name := range unlike {
		names = append(names, name+".UTF-8")
	}
	return names
}

// Locales returns UnlikeLocales, and in the long tests every UTF-8 locale that is
// installed too.
func Locales(t testing.TB) []string {
	names := UnlikeLocales()
	if !sorttest.Thorough() {
		return names
	}
	installed, _ := exec.Command("locale", "-a").Output()
	for name := range strings.FieldsSeq(string(installed)) {
		if isInstalled(name) {
			names = append(names, name)
		}
	}
	t.Logf("there are %d locales", len(names))
	return names
}

// isInstalled reports whether there is a UTF-8 locale of that name.
func isInstalled(name string) bool {
	ask := exec.Command("locale", "charmap")
	ask.Env = []string{"LC_ALL=" + name}
	said, _ := ask.CombinedOutput()
	return string(said) == "UTF-8\n"
}

// LocalePath returns the LOCPATH under which a locale is there. One that is not
// installed is built with localedef, and kept for later runs. Without its
// definition, the test is skipped.
func LocalePath(t testing.TB, name string) string {
	if isInstalled(name) {
		return ""
	}
	cache, err := os.UserCacheDir()
	if err != nil {
		cache = t.TempDir()
	}
	release, _ := exec.Command("getconf", "GNU_LIBC_VERSION").Output()
	home := filepath.Join(cache, "emsort-test-locales", strings.Join(strings.Fields(string(release)), "-"))
	if _, err := os.Stat(filepath.Join(home, name)); err == nil {
		return home
	}
	sorttest.Must(t, os.MkdirAll(home, 0o755))
	building, err := os.MkdirTemp(home, ".building")
	sorttest.Must(t, err)
	defer func() { _ = os.RemoveAll(building) }()
	Define(t, strings.TrimSuffix(name, ".UTF-8"), building)
	_ = os.Rename(building, filepath.Join(home, name)) // if it fails, another test was faster
	return home
}

// Define runs localedef on a definition, in UTF-8. The last argument is the output.
func Define(t testing.TB, definition string, args ...string) {
	if _, err := os.Stat("/usr/share/i18n/locales/en_US"); err != nil {
		t.Skip("the definitions of glibc's locales are not installed")
	}
	said, err := exec.Command("localedef", append([]string{"-i", definition, "-f", "UTF-8"}, args...)...).CombinedOutput()
	if err != nil {
		t.Fatalf("localedef -i %s: %v: %s", definition, err, said)
	}
}

// LoadLocale returns a locale, and the environment that selects it, with
// messages in English.
func LoadLocale(t testing.TB, name string) (l *locale.Locale, env []string) {
	path := LocalePath(t, name)
	l, err := locale.SystemPlaces(path).LoadNamed(name)
	sorttest.Must(t, err)
	return l, []string{"LC_ALL=" + name, "LOCPATH=" + path, "LANGUAGE=C"}
}

// scripts has sets of characters from which short strings often tie at some level.
var scripts = [][]string{
	{"a", "A", "b", "l", "L", "1", "2", " ", "-", "$", "_", "\t"},
	{"c", "C", "h", "H", "a", "A", "s", "z", "d", "i", "I", "-", "å", "č", "ı", "İ", "l", "·"},
	{"e", "E", "é", "É", "è", "e\u0301", "\u0301", "\u0316", "ß", "s", "ä", "1", " ", "½"},
	{"и", "И", "й", "\u0306", "е", "ё", "я", "α", "ά", " ", "1", "\u0301"},
	{"七", "丁", "㐀", "𠀀", "あ", "ア", "ー", "한", "글", "\u0316", " ", "1", "。", "a"},
	{"เ", "ก", "ไ", "า", "่", "ا", "\u0653", "ྲ", "ཱ", "ྀ", "क", "़", " "},
	{"😀", "😁", "🥹", "\u200d", "\ufe0f", "\x01", "\x7f", "\xff", "\x80", "\xc3", "\xe4\xb8", "\xc0\x80", "\xe0\x83\xa9", "\xed\xa0\x80", "\xf0\x9f", "\xf0\x80\x83\xa9", "é", "a", "1"},
	{"a", "A", "\x00", "\x00", "-", "é", "1", "\x01"},
}

// Script returns a few characters, and other pieces of text, to make strings of.
func (d Dice) Script() []string {
	script := scripts[d.IntN(len(scripts))]
	pieces := make([]string, 2+d.IntN(6))
	for i := range pieces {
		pieces[i] = d.Pick(script...)
		if d.OneIn(10) {
			pieces[i] = d.Pick(scripts[d.IntN(len(scripts))]...)
		} else if d.OneIn(20) {
			pieces[i] = string(rune(' ' + d.IntN(1<<d.IntN(18))))
		}
	}
	return pieces
}
