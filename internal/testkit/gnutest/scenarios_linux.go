package gnutest

// everySignal starts a sort through $WITH for each signal that does not stop it, and
// sends that once the sort has opened its input. Of the real-time signals, it
// takes the first two and the last.
const everySignal = `
	signals=$(echo {1..18} {23..31} 34 35 64)
	for s in $signals; do
		mkfifo in$s; env $WITH $SORT -o out$s in$s 2>said$s & pid[s]=$!
		exec {fd}>in$s; to[s]=$fd; cat f >&$fd; kill -$s $!
	done
	sleep 0.3
	for s in $signals; do fd=${to[s]}; exec {fd}>&-; done
	for s in $signals; do wait ${pid[s]}; status=$?; echo $s: $status; [ $status = 0 ] || rm -f out$s; done`

// asNobody runs a command as a user who has no other process. It needs root.
const asNobody = `cp ${SORT%% *} program; SORT=./program${SORT#${SORT%% *}}; chmod 755 . program; chmod 777 tmp
	nobody() { setpriv --reuid $((70000 + $$)) --regid 70000 --clear-groups "$@"; }
`

// stalled has a writer that stops after the output of a command, and outlasts the
// scenario. So whatever waits for the end of its input fails.
const stalled = `stall() { "$@"; exec sleep 600; }
`

var scenarios = []scenario{
	{name: "signals", script: `WITH=--default-signal` + everySignal, shows: "3: 131\n4: 132\n"},
	{name: "ignored signals", script: `WITH=--ignore-signal` + everySignal, shows: "8: 0\n9: 137\n10: 0\n"},
	{name: "blocked signals", script: `WITH=--block-signal` + everySignal, shows: "14: 0\n15: 0\n"},
	{name: "a signal with temp files", shows: "142\n", script: `
		mkfifo in; $SORT -S 1M in & exec 3>in; seq 500000 >&3; kill -ALRM $!; wait $!; echo $?`},
	{name: "stop and go", shows: "a\nb\n0\n", script: `
		mkfifo in; $SORT in & exec 3>in; kill -STOP $!; cat f >&3; exec 3>&-; kill -CONT $!; wait $!; echo $?`},
	{name: "a reader that leaves", shows: "1\nstatus 141\n", script: `seq 500000 >big; { try $SORT big | head -1; } 8>status; cat status`},
	{name: "a reader that leaves, with SIGPIPE ignored", shows: "status 2 and a message", script: `seq 500000 >big; trap '' PIPE; try $SORT big | true`},
	{name: "a reader of -o that leaves", shows: "status 141\n", script: `seq 500000 >big; mkfifo out; true <out & try $SORT -o out big`},

	{name: "closed descriptors", shows: "status 2 and a message\nstatus 2 and a message\nstatus 0\n", script: `
		try sh -c '$SORT <&-'; try sh -c '$SORT f >&-'; try sh -c '$SORT -o o f <&- >&- 2>&-'`},
	{name: "a full device", shows: "status 2 and a message", script: `try $SORT f >/dev/full; try $SORT -o /dev/full f`},
	{name: "offsets", shows: "x\n1\n2\ny\n", script: `printf '3\n2\n1\n' >in; { echo x; read -r; $SORT - -; cat; echo y; } <in >o; cat o`},
	{name: "names of descriptors", shows: "a\nb\nt\n", script: `{ $SORT -o /dev/stdout /dev/fd/3; echo t; } 3<f >>o; cat o`},
	{name: "two FIFOs with one writer", shows: "a\na\nb\nb\n", script: `mkfifo p q; { cat f >p; cat f >q; } & $SORT p q`},

	{name: "a check of a pipe that stalls", shows: "status 1 and a message\nstatus 1\nstatus 1 and a message\n", script: stalled + `
		try $SORT -c < <(stall seq 100000); try $SORT -Cu <(stall seq -f %.0e 10000); try $SORT -cn <(stall seq 10000 -1 1)`},
	{name: "a merge of pipes that stall", shows: "05000\n5000\n05000\n", script: stalled + `
		at() { sed -n "$1{p;q}"; }; seq -w 10000 >file
		at 10000 < <($SORT -m <(stall seq -w 10000) <(stall seq -w 10000))
		at 5000 < <(stall seq 10000 | $SORT -mnu - <(stall seq 10000))
		at 10000 < <($SORT -ms -k1,1 file <(stall seq -w 10000))`},
	{name: "an error beside a pipe that stalls", shows: "status 2 and a message\nstatus 2 and a message\nstatus 2 and a message\n", script: stalled + `
		try $SORT <(stall true) none; try $SORT -o none/o <(stall true); try $SORT -m <(stall seq -w 10000) >/dev/full`},
	{name: "a reader that stalls", shows: "200000\n", script: `seq 200000 | $SORT -n | { sleep 0.2; tail -1; }`},

	{name: "a terminal", typed: "b\na\n\x04left\n", shows: "a\nb\nleft\n", script: `$SORT; head -1`},
	{name: "a terminal, twice", typed: "d\nb\x04\x04c\na\n\x04left\n", shows: "a\na\nb\nb\nc\nd\nleft\n", script: `$SORT - f -; head -1`},
	{name: "a terminal, twice in a merge", typed: "a\nc\n\x04b\n\x04left\n", shows: "a\nb\nc\nleft\n", script: `$SORT -m - -; head -1`},
	{name: "names from a terminal", typed: "f\x00\x04\x04", shows: "a\nb\n", script: `$SORT --files0-from=-`},

	{name: "links", shows: "a\nb\na\nb\n", script: `ln f hard; ln -s f soft; ln -s new dangling; $SORT -o soft f; $SORT -o dangling f; cat hard new`},
	{name: "modes", shows: "./new f 640", script: `umask 027; chmod 604 f; $SORT -o f f; $SORT -o new f`},
	{name: "an output that is being appended to", shows: "a\nb\nt\n", script: `{ $SORT -o o f; echo t; } >>o; cat o`},
	{name: "an output that only another process has open", shows: "a\nb\n", script: `echo the old >o; exec 3<o; $SORT -o o f 3<&-; cat <&3`},
	{name: "an output that is opened meanwhile", shows: "a\nb\n", script: `
		echo old >o; mkfifo in; $SORT -o o in & exec 3>in 4<o; cat f >&3; exec 3>&-; wait; cat <&4`},
	{name: "a lock on the output", needs: "flock -V", shows: "status 1\n", script: `exec 3<f; flock 3; $SORT -o f f 3<&-; try flock -n f true`},
	{name: "flags", needs: "touch f; chattr +dA f", shows: "dA", script: `chattr +dA f; $SORT -o f f; lsattr f`},
	{name: "flags of the directory", needs: "chattr +d .", shows: "a\nb\n", script: `chattr +d .; $SORT -o f f; cat f; lsattr f`},

	{name: "no temp directory", shows: "status 0\nstatus 0\na\nb\n", script: `
		export TMPDIR=/none; ln f g; try $SORT -o f f; try $SORT -o /dev/stdout f >o; cat g`},
	{name: "no temp directory for a small input of any shape", onlyDropIn: true, shows: "status 0\n", script: `
		export TMPDIR=/none; for byte in '\n' x; do head -c 4M /dev/zero | tr '\0' $byte >in
			try $SORT in | cksum; try $SORT -k2n -u in | cksum; done; rm in`},
	{name: "no directory at all", needs: "setpriv --reuid 70000 true", shows: "status 0\na\nb\n", script: asNobody + `
		chmod 666 f; TMPDIR=/none try nobody $SORT -o f f; cat f; rm program`},
	{name: "no temp directory for what needs one", shows: "status 2 and a message", script: `seq 500000 | TMPDIR=/none try $SORT -S 1M`},
	{name: "ulimit -f", onlyDropIn: true, shows: "status 153\nstatus 2 and a message\nstatus 0\n", script: `
		seq 100000 >big; ulimit -f 100; try $SORT big >o; (trap '' XFSZ; try $SORT big >o); head -c 102390 big | try $SORT -o o`},
	{name: "ulimit -u", needs: "setpriv --reuid 70000 true", shows: "status 0\n", script: asNobody + `
		seq 200000 >big; split -n r/20 big; chmod 777 .
		for n in 5 6 8 12 40; do for args in f '-S 1M --parallel 8 -o o big' '-mn x*' '-cn big' '-rn -o o -'; do
			cat big | try nobody prlimit --nproc=$n $SORT $args | cksum
		done; done; cksum o; rm program o x*`},
	{name: "ulimit -n", shows: "status 0\n", script: `seq 30000 | split -n r/20; try bash -c 'exec 8>&- 9>&-; ulimit -n 7; $SORT -nm x* >o'`},
}
