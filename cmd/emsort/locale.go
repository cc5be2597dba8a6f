package main

import (
	"crypto/sha256"
	"encoding/hex"
	"errors"
	"fmt"
	"os"

	"emsort/internal/key/locale"
)

// digestFlag is how a cluster sort tells its tasks what the locale must be.
const digestFlag = "locale-digest"

// localeFlags are --locale.
type localeFlags struct {
	name, wantedDigest string
	loaded             *locale.Locale
}

func (l *localeFlags) define(f flags) {
	f.word("locale", "", "NAME", "order text as GNU sort does in this locale, such as en_US.UTF-8; by default C, which is by bytes", func(name string) error {
		if l.name = name; name == "" {
			return errors.New("the name is missing")
		}
		return nil
	})
	f.Flags().StringVar(&l.wantedDigest, digestFlag, "", "")
	f.Flags().Lookup(digestFlag).Hidden = true
}

// load returns nil if the flag is not given. The numbers in a table are written
// as its cells show, whatever the locale.
func (l *localeFlags) load(isTable bool) (_ *locale.Locale, err error) {
	if l.name == "" {
		return nil, nil
	}
	l.loaded, err = locale.SystemPlaces(os.Getenv("LOCPATH")).LoadNamed(l.name)
	if err == nil && isTable {
		l.loaded.Point, l.loaded.Thousands = ".", ""
	}
	switch {
	case errors.Is(err, locale.ErrMissing):
		return nil, fmt.Errorf("--locale %q: %w; locale -a lists those that are", l.name, err)
	case err != nil:
		return nil, fmt.Errorf("--locale %q: %w", l.name, err)
	case l.wantedDigest != "" && l.wantedDigest != l.digest():
		return nil, fmt.Errorf("--locale %q: here it is not the same as where the sort began; give all nodes one copy of it, through LOCPATH", l.name)
	}
	return l.loaded, nil
}

func (l *localeFlags) digest() string {
	hash := sha256.New()
	l.loaded.Describe(hash)
	return hex.EncodeToString(hash.Sum(nil)[:16])
}

// pin returns the arguments with which only the loaded locale is taken.
func (l *localeFlags) pin() []string {
	if l.loaded == nil {
		return nil
	}
	return []string{"--" + digestFlag + "=" + l.digest()}
}

// noteOnEnvironment says that the environment's locale is not followed, or is "".
func noteOnEnvironment() string {
	_, name := locale.Setting(os.Getenv, locale.Collation)
	if locale.IsBytewise(name) {
		return ""
	}
	return fmt.Sprintf("text keys compare as bytes, as under LC_ALL=C; --locale %q orders them as your locale does", name)
}
