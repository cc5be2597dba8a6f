package main

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"emsort/internal/testkit/gnutest"
	"emsort/internal/testkit/sorttest"
)

func TestWhichLocalesBearOnTheResult(t *testing.T) {
	const english, bytewise = "LANG=en_US.UTF-8", "LANG=en_US.UTF-8 LC_COLLATE=C"
	for _, c := range []struct{ env, args, want string }{
		{"", "-f", ""},
		{english + " LC_ALL=POSIX", "-f", ""},
		{"LANG=C.utf8", "-r", ""},
		{"LANG=C.utf8", "-M", "LC_CTYPE"},
		{english, "", "LC_COLLATE"},
		{english + " LC_NUMERIC=C", "-n", "LC_COLLATE LC_CTYPE"},
		{english + " LC_NUMERIC=C", "-nu", "LC_CTYPE"},
		{english, "-sV", "LC_CTYPE"},
		{english, "-sg", "LC_NUMERIC LC_CTYPE"},
		{english, "-sR", "LC_COLLATE LC_CTYPE"},
		{bytewise, "-k2,2f -k3d", "LC_CTYPE"},
		{bytewise, "-k2,2h", "LC_NUMERIC LC_CTYPE"},
		{"LC_TIME=de_DE", "-k1M", "LC_TIME"},
		{"LC_TIME=de_DE", "-n", ""},
		{"LC_CTYPE=de_DE", "-r", ""},
		{"LC_CTYPE=de_DE", "-d", "LC_CTYPE"},
		{"LC_CTYPE=tr_TR.UTF-8", "-f", "LC_CTYPE"},
	} {
		for _, variable := range []string{"LANG", "LC_ALL", "LC_COLLATE", "LC_CTYPE", "LC_NUMERIC", "LC_TIME"} {
			t.Setenv(variable, "")
		}
		for setting := range strings.FieldsSeq(c.env) {
			variable, value, _ := strings.Cut(setting, "=")
			t.Setenv(variable, value)
		}
		command, err := parse(strings.Fields(c.args))
		if err != nil {
			t.Fatal(err)
		}
		var names []string
		for _, category := range foreign(command.order.Categories()) {
			names = append(names, category.Name)
		}
		if got := strings.Join(names, " "); got != c.want {
			t.Errorf("%s sort %s: got %q, want %q", c.env, c.args, got, c.want)
		}
	}
}

func TestUnderAnEnglishLocale(t *testing.T) {
	need(t, "localedef", "/usr/sbin/locale-gen") // the second comes with the definitions
	s := newShell(t)
	s.expect(0, "a\nB\n", `localedef -i en_US -f UTF-8 ./en_US.UTF-8; printf 'B\na\n' | env LOCPATH=$PWD LANG=en_US.UTF-8 sort`)
	s.expect(0, "", `export LOCPATH=$PWD LANG=en_US.UTF-8
		printf '%s\n' b A a B é É z '1,000 x' '20 y' '20 Y' _c 1,5K 2K 'feb 1' 'Jan 2' v1.10 V1.9 $'x\xa0y z' >in
		for collate in '' C; do for flags in -r -u -f -fu -d -i -n -ns -hs -Ms -V -Vsf -k2 -c; do
			run() { env LC_COLLATE=$collate "$1" $flags <in 2>/dev/null || echo $?; }
			cmp <(run sort) <(run $GNU)
		done; done`)
}

func TestInALocaleItIsGNUSort(t *testing.T) {
	gnutest.CompareInLocales(t, gnutest.DropIn, filepath.Join(install(t), "sort"), gnutest.Locales(t))
}

// inLocale returns a shell whose LANG is a locale, and in which a hand-over shows.
func inLocale(t *testing.T, name string) shell {
	s := newShell(t)
	s.env = append(s.env, "LANG="+name, "LOCPATH="+gnutest.LocalePath(t, name), "EMSORT_OPTIONS=--stats")
	s.expect(0, "", `printf '%s\n' b A a B _c é 2,5 1.000 i I h >in; mkdir next`)
	return s
}

func TestCategoriesComeFromTheirOwnVariables(t *testing.T) {
	inLocale(t, "tr_TR.UTF-8").expect(0, "", `for set in LC_{COLLATE,CTYPE,NUMERIC,TIME,PAPER}={C,C.UTF-8,xx_YY.UTF-8}; do for flags in -r -f -fs -n -Vfs; do
		env $set sort $flags in | diff - <(env $set $GNU $flags in)
	done; done 2>log; ! grep handing log`)
}

func TestAnotherKindOfSortGetsTheWork(t *testing.T) {
	s := inLocale(t, "en_US.UTF-8")
	s.expect(0, "", `{ sort in | diff - <($GNU in); PATH=$OURS sort in | diff - <($GNU in); } 2>log; ! grep handing log`)
	// Each stand-in but the scripts is GNU sort with a word changed.
	for _, c := range []struct{ make, flags, reason string }{
		{`printf '#!/bin/sh\nLC_ALL=C exec %s "$@"\n' $GNU`, "", "next/sort is not GNU sort's own program"},
		{`printf '#!/bin/sh\ncase $1 in -f) export LC_ALL=C; esac; exec %s "$@"\n' $GNU`, "-f", "is not GNU sort's own program"},
		{`LC_ALL=C sed 's/strcoll\x00/strcmp\x00\x00/' $GNU`, "", "is not GNU sort's own program"},
		{`LC_ALL=C sed 's/iswcntrl/iswblank/' $GNU`, "-k1,1", "is patched to go by characters"},
	} {
		s.expect(0, c.reason, c.make+` >next/sort; chmod +x next/sort; PATH=$OURS:next sort `+c.flags+` in >out; next/sort `+c.flags+` in | cmp - out`)
	}
	s.expect(0, "because of LANG=C.UTF-8: next/sort is patched", `LANG=C.UTF-8 PATH=$OURS:next sort -f in`)
	s.expect(0, "", `{ LANG=C.UTF-8 PATH=$OURS:next sort in; LANG=C PATH=$OURS:next sort -f in; } &>log; ! grep handing log`)
	s.expect(0, "LD_PRELOAD may replace", `LD_PRELOAD=libm.so.6 sort in`)
}

func TestOnlyAKnownGlibcIsTrusted(t *testing.T) {
	for _, loader := range []string{"/lib/ld-musl-x86_64.so.1", "/nix/store/x-glibc/lib/ld-linux-x86-64.so.2", "/lib/ld-linux-absent.so"} {
		if inspectLibrary(loader) == nil {
			t.Errorf("%s is trusted", loader)
		}
	}
	path := filepath.Join(t.TempDir(), "libc.so.6")
	for release, want := range map[string]bool{"2.17": false, "2.27": false, "2.28": true, "2.42": true, "2.43": false, "2.3.": false, "3.30": false} {
		for _, after := range []int{0, 64<<10 - 20, 64<<10 - 1, 200 << 10} {
			sorttest.Must(t, os.WriteFile(path, append([]byte("GNU C Library (GNU libc) stable release version "+release), make([]byte, after)...), 0o644))
			if err := inspectGlibc(path); (err == nil) != want {
				t.Errorf("%s, %d bytes from the end: got %v", release, after, err)
			}
		}
	}
}

func TestALocaleInDoubtIsHandedOver(t *testing.T) {
	s := inLocale(t, "en_US.UTF-8")
	gnutest.Define(t, "th_TH", s.dir+"/xx.UTF-8")
	const same = `sort in | diff - <($GNU in)`
	s.expect(0, "", `export LOCPATH=$PWD LANG=xx.UTF-8; { `+same+`; } 2>log; ! grep handing log`)
	s.expect(0, "because of LANG=xx.UTF-8: ", `export LOCPATH=$PWD LANG=xx.UTF-8; truncate -s 40 xx.UTF-8/LC_COLLATE; `+same)
	s.expect(0, `its character set is "ISO-8859-1"`, `localedef -i POSIX -f ISO-8859-1 ./latin 2>/dev/null || true; export LOCPATH=$PWD LANG=latin; `+same)
	s.expect(2, "there is none on PATH: it is not installed", `LANG=yy.UTF-8 PATH=$OURS sort in`)
}

func TestHandOver(t *testing.T) {
	s := newShell(t)
	s.expect(0, "b\n_\n", `echo b | sort --debug`)
	s.expect(0, "because of LANG=xx: it is not installed\nb\n", `echo b | LANG=xx EMSORT_OPTIONS=--stats sort`)
	s.expect(0, "", `LANG=xx sort --files0-from=<(printf /dev/null)`)
	s.expect(2, "--debug needs another sort", `PATH=$OURS:$OURS sort --debug`)

	s.expect(0, "", `mkdir copy script; cp $OURS/sort copy; printf '#!/bin/sh\nexec %s/sort "$@"\n' $OURS >script/sort; chmod +x script/sort`)
	s.expect(0, "a\nb\n", `printf 'b\na\n' | LANG=xx PATH=$OURS:copy:script:$PATH sort`)
	s.expect(2, "LC_ALL=xx needs another sort", `LC_ALL=xx PATH=script:copy:$OURS sort`)
}
