package ram

import "slices"

// checkShare is the fewest bytes worth waking a worker to check.
const checkShare = 32 << 10

// FirstDisorderWide is Kind.FirstDisorder on all workers.
func FirstDisorderWide(k Kind, team *Team, b Batch, strict bool) int {
	found := make([]int, team.Shares(len(b), checkShare))
	team.Do(len(found), func(_, i int) {
		// A share starts with the last element of the one before.
		before, upTo := k.Fit(b, len(b)*i/len(found)), k.Fit(b, len(b)*(i+1)/len(found))
		from := len(k.Fit(before, max(len(before)-1, 0)))
		if found[i] = from + k.FirstDisorder(upTo[from:], strict); found[i] == len(upTo) {
			found[i] = len(b)
		}
	})
	return slices.Min(found)
}
