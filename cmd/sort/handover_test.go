package main

import (
	"strings"
	"testing"
)

func TestWhichLocalesBearOnTheResult(t *testing.T) {
	const english, bytewise = "LANG=en_US.UTF-8", "LANG=en_US.UTF-8 LC_COLLATE=C"
	for _, c := range []struct{ env, args, want string }{
		{"", "-f", ""},
		{english + " LC_ALL=POSIX", "-f", ""},
		{"LANG=C.utf8", "-M", ""},
		{english, "", english},
		{english + " LC_NUMERIC=C", "-n", english},
		{english + " LC_NUMERIC=C", "-nu", ""},
		{english, "-sV", ""},
		{english, "-sg", english},
		{bytewise, "-k2,2f -k3d", ""},
		{bytewise, "-k2,2h", english},
		{"LC_TIME=de_DE", "-k1M", "LC_TIME=de_DE"},
		{"LC_TIME=de_DE", "-n", ""},
		{"LC_CTYPE=de_DE", "-r", ""},
		{"LC_CTYPE=de_DE", "-d", "LC_CTYPE=de_DE"},
		{"LC_CTYPE=tr_TR.UTF-8", "-f", "LC_CTYPE=tr_TR.UTF-8"},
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
		if got := foreignLocale(command.order); got != c.want {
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

func TestHandOver(t *testing.T) {
	s := newShell(t)
	s.expect(0, "b\n_\n", `echo b | sort --debug`)
	s.expect(0, "because of LANG=xx\nb\n", `echo b | LANG=xx EMSORT_OPTIONS=--stats sort`)
	s.expect(0, "", `LANG=xx sort --files0-from=<(printf /dev/null)`)
	s.expect(2, "--debug needs another sort", `PATH=$OURS:$OURS sort --debug`)

	s.expect(0, "", `mkdir copy script; cp $OURS/sort copy; printf '#!/bin/sh\nexec %s/sort "$@"\n' $OURS >script/sort; chmod +x script/sort`)
	s.expect(0, "a\nb\n", `printf 'b\na\n' | LANG=xx PATH=$OURS:copy:script:$PATH sort`)
	s.expect(2, "LC_ALL=xx needs another sort", `LC_ALL=xx PATH=script:copy:$OURS sort`)
}
