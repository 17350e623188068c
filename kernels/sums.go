package kernels

// This file packs the terms that add up a loss over rows.

// slab returns how many rows stay in the nearest cache, in whole groups of eight.
func (p *packed) slab() int { return max(1, cachedNumbers/p.stride/lanes) * lanes }

// addObjective adds a term of an objective, unless it is linear. The rows of a sum are read
// twice, so a tall one is cut into slabs that stay in the nearest cache between the reads.
func (p *packer) addObjective(given Term, place int) {
	if given.Kind == Linear {
		return
	}
	t, slab := p.termOf(given), p.slab()
	for t.form == formSum && t.finish == nil && int(t.count) > slab+lanes {
		first := t
		first.count = int32(slab)
		p.setRows(&first, slab)
		p.objective.add(first, place)
		t.count -= first.count
		p.setRows(&t, t.rows-slab)
		t.entries, t.b, t.factors = itemAt(t.entries, slab*p.stride), itemAt(t.b, slab), itemAt(t.factors, slab)
	}
	p.objective.add(t, place)
}

func (p *packer) sumOf(r Rows, weight float64, loss clamp) term {
	t := p.residualsOf(r, quad, 0)
	t.weight, t.loss = weight, loss
	return t
}

// residualsOf returns a term with a factor for each row. A row of padding has the b idle.
func (p *packer) residualsOf(r Rows, group int, idle float64) term {
	diagonal := p.diagonalOf(r)
	if diagonal == nil {
		return p.denseSum(r, group, idle)
	}
	b := p.copies.take(p.stride)
	for j := range b {
		b[j] = idle
	}
	for k, j := range diagonal.column {
		b[j] = r.B[k]
	}
	p.load += quad
	return term{
		form: formDiagonal, count: int32(p.stride),
		entries: &diagonal.dense[0], b: &b[0], factors: &p.slopeRows.take(p.stride)[0],
	}
}

// roomForSum returns zeros for the rows of a sum. They follow the last sum's, as they are read
// in that order, in blocks that hold a sum of this size for many agents.
func (p *packer) roomForSum(length int) []float64 {
	if len(p.sums.free) < length {
		p.sums.free = aligned(length * min(p.agents, max(1, largestBlock/length)))
	}
	return p.sums.take(length)
}

// denseSum reads rows that need no padding in place, and copies others.
func (p *packer) denseSum(r Rows, group int, idle float64) term {
	entries := r.A
	if p.dimension < p.stride {
		entries = p.roomForSum(len(r.B) * p.stride)
		for k := range r.B {
			copy(entries[k*p.stride:], r.row(k))
		}
	}
	count := roundUp(max(1, len(r.B)), group)
	b := p.numbers.take(count)
	for k := copy(b, r.B); k < count; k++ {
		b[k] = idle
	}
	p.load += 2 * count
	t := term{form: formSum, count: int32(count), entries: &p.zeros[0], b: &b[0]}
	p.setRows(&t, len(r.B))
	if len(entries) > 0 {
		t.entries = &entries[0]
	}
	t.factors = &p.numbers.take(count)[0]
	return t
}

// setRows gives a sum so many rows, from its first entry on.
func (p *packer) setRows(sum *term, rows int) {
	sum.rows, sum.bytes, sum.regularBytes = rows, 8*rows*p.stride, 0
	// The rows of a slab are in cache by then, so there is time to ask for the next term's, which
	// follow them. A taller sum has left the cache, and asks for its own.
	sum.ahead = min(sum.bytes, 8*(p.slab()+lanes)*p.stride)
	if _, chunks := chunking(p.width); chunks == 1 {
		sum.regularBytes = 8 * (rows - rows%quad) * p.stride
	}
}
