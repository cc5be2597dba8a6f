package main

import (
	b "github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// A translator turns a vector of bytes into the units of a level. Its tables are
// described by vectorPlan and pairPlan in package collate.
type translator struct {
	units, flags [2]reg.VecVirtual
	// These have one flag in every byte.
	hard, contracts, joins, backward reg.VecVirtual
	// found has some bytes, and then their units.
	found reg.VecVirtual
}

func newTranslator() *translator {
	t, tables := &translator{found: b.ZMM()}, value("tables")
	for i, table := range []*reg.VecVirtual{&t.units[0], &t.units[1], &t.flags[0], &t.flags[1]} {
		*table = loadZMM(at(tables, 64*i))
	}
	for i, flag := range []*reg.VecVirtual{&t.hard, &t.contracts, &t.joins, &t.backward} {
		*flag = zmm(b.VPBROADCASTB, constant(1<<i).As32())
	}
	return t
}

// A translation has a bit for each byte that has a unit, that is hard, and that
// starts a character whose second byte does not count.
type translation struct{ kept, hard, cut reg.GPVirtual }

func topBits(v reg.VecVirtual) reg.GPVirtual { return bitsOf(into(b.K(), b.VPMOVB2M, v)) }

// translate turns found into units. valid marks the bytes that are text, and the
// others are 0. The result is for those of counts, which are the first of inText.
func (t *translator) translate(valid reg.OpmaskVirtual, inText, counts reg.Register) (x translation) {
	isASCII := into(b.K(), b.VPMOVB2M, t.found)
	x.hard, x.cut = bitsOf(isASCII), zero()
	b.KANDNQ(valid, isASCII, isASCII)
	raw, flags := zmm(b.VMOVDQA64, t.found), zmm(b.VMOVDQA64, t.found)
	b.VPERMI2B(t.units[1], t.units[0], t.found)
	b.VPERMI2B(t.flags[1], t.flags[0], flags)
	test := func(x, y reg.VecVirtual) reg.GPVirtual {
		k := b.K()
		b.VPTESTMB(x, y, isASCII, k)
		return bitsOf(k)
	}

	// The last but one of a backward run is lost if a forward byte follows.
	backward := test(flags, t.backward)
	x.kept = b.GP64()
	b.ANDQ(inText, backward)
	b.ANDNQ(inText, backward, x.kept)
	for range 2 {
		b.SHRQ(imm(1), x.kept)
		b.ANDQ(backward, x.kept)
	}
	b.ANDNQ(test(t.found, t.found), x.kept, x.kept)

	joins := test(flags, t.joins)
	b.ORQ(x.hard, joins)
	t.translatePairs(x, raw, joins, counts)
	b.SHRQ(imm(1), joins)
	b.ANDQ(test(flags, t.contracts), joins)
	b.ORQ(joins, x.hard)
	b.ORQ(test(flags, t.hard), x.hard)
	b.ANDQ(counts, x.hard)
	b.ANDQ(counts, x.kept)
	return x
}

// The offsets in a pairPlan.
const pairFirsts, pairSeconds, pairJoins, pairLead = 0, 256, 512, 576

// translatePairs takes the characters of two bytes that the plan has, if there is
// one, out of those that are hard. It clears joins for the bytes that do not.
func (t *translator) translatePairs(x translation, raw reg.VecVirtual, joins, counts reg.Register) {
	plan := value("pairs")
	b.TESTQ(plan, plan)
	b.JZ(to("no_pairs"))
	index, other, k := b.ZMM(), b.ZMM(), b.K()
	b.VPSUBB(at(plan, pairLead), raw, index)
	b.VPCMPUB(isBelow, allBytes(4), index, k)
	leads := bitsOf(k)
	b.VPERMB(at(plan, pairJoins), raw, other)
	b.VPTESTNMB(other, other, k, k)
	b.ANDNQ(joins, bitsOf(k), joins)
	b.VPCMPB(isBelow, allBytes(0xc0), raw, k)
	b.ANDQ(shiftedDown(bitsOf(k), 1), leads)
	b.ANDQ(counts, leads)
	b.ANDNQ(x.hard, leads, x.hard)
	b.ANDNQ(leads, shiftedDown(counts, 1), x.cut)
	b.XORQ(x.cut, leads)

	// The index of a character is two bits of its first byte, and six of its second.
	const leftWhereMasked = 0xe4
	b.VPSLLW(imm(6), index, index)
	b.VPERMB(raw, loadZMM(bytesOf("nextLane", func(i int) int { return i + 1 })), other)
	b.VPTERNLOGQ(operand.U8(leftWhereMasked), allBytes(0xc0), other, index)
	lookUp := func(offset int) reg.VecVirtual {
		units := zmm(b.VMOVDQA64, index)
		b.VPMOVB2M(index, k)
		b.VPERMI2B(at(plan, offset+192), loadZMM(at(plan, offset+128)), k, units)
		b.KNOTQ(k, k)
		b.VPERMI2B(at(plan, offset+64), loadZMM(at(plan, offset)), k, units)
		return units
	}
	firsts, seconds := lookUp(pairFirsts), lookUp(pairSeconds)

	stops := topBits(firsts)
	b.ANDQ(shiftedDown(joins, 2), stops)
	b.VPTESTNMB(firsts, firsts, k)
	b.ORQ(bitsOf(k), stops)
	b.ANDQ(leads, stops)
	b.ORQ(stops, x.hard)
	b.ORQ(leads, x.kept)
	b.KMOVQ(leads, k)
	b.VMOVDQU8(firsts, k, t.found)

	b.ADDQ(leads, leads)
	b.ANDNQ(x.hard, leads, x.hard)
	b.KMOVQ(leads, k)
	b.VPERMB(seconds, loadZMM(bytesOf("lastLane", func(i int) int { return i - 1 })), k, t.found)
	b.ANDQ(topBits(t.found), leads)
	b.ORQ(leads, x.kept)
	b.VPANDQ(allBytes(0x7f), t.found, t.found)
	b.Label("no_pairs")
}
