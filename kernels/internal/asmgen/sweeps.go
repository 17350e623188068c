package main

import (
	"fmt"
	"strings"
	"text/template"
)

// sweepText is the portable step of an affine problem whose state has a few numbers, for the direct path
// and for the screened one. Written out for each width, it keeps ξ in registers and skips the padding.
const sweepText = `
{{- define "mix"}}
	x, columns, weights, a, b := f.x, f.column, f.weight, -f.a, -f.b
	arc := int(item(f.start, f.lo))
	for i := f.lo; i < f.hi; i++ {
		var {{range $k := .}}{{if $k}}, {{end}}xi{{$k}}{{end}} float64
		end := int(item(f.start, i+1))
		if arc < end {
			x, w := partAt(x, int(item(columns, arc))), item(weights, arc)
			{{- range .}}
			xi{{.}} = float64(w * x[{{.}}])
			{{- end}}
			arc++
		}
		for ; arc < end; arc++ {
			x, w := partAt(x, int(item(columns, arc))), item(weights, arc)
			{{- range .}}
			{{- if and (eq . 4) (gt (len $) 5)}}
			fence(arc)
			{{- end}}
			xi{{.}} = mulAdd(w, x[{{.}}], xi{{.}})
			{{- end}}
		}
		var v *part
{{- end}}
{{- define "step"}}
		u, next := partAt(f.cost, 8*i), partAt(f.next, 8*i)
		if v == nil {
			{{- range .}}
			next[{{.}}] = mulAdd(a, u[{{.}}], xi{{.}})
			{{- end}}
		} else {
			{{- range .}}
			next[{{.}}] = mulAdd(b, v[{{.}}], mulAdd(a, u[{{.}}], xi{{.}}))
			{{- end}}
		}
{{- end}}
func directSweep{{len .}}(f *frame) {
	{{- template "mix" .}}
		worst := f.c
		for k, end := int(item(f.rowStart, i)), int(item(f.rowStart, i+1)); k < end; k++ {
			row := item(f.rows, k)
			a := partAt(row.a, 0)
			r := {{sum "float64(a[%d]*xi%[1]d)" (len .)}} - row.b
			if r > worst {
				worst, v = r, a
			}
		}
		{{- template "step" .}}
	}
}

func screenedSweep{{len .}}(f *frame) {
	{{- template "mix" .}}
		place := item(f.settled, i)
		if place != 0 {
			v = partAt(f.slopes, int(place))
		}
		{{- template "step" .}}
		z := partAt(f.centre, 0)
		{{- range .}}
		d{{.}} := xi{{.}} - z[{{.}}]
		{{- end}}
		f.screenAgent(i, {{sum "d%d*d%[1]d" (len .)}})
	}
}
`

// sweeps returns the Go source of the sweeps for every width up to a part.
func sweeps() string {
	sum := func(format string, width int) string { return sumText(format, width, 0, 1) }
	sweep := template.Must(template.New("").Funcs(template.FuncMap{"sum": sum}).Parse(sweepText))
	var table, bodies strings.Builder
	var columns []int
	for j := range 8 {
		columns = append(columns, j)
		fmt.Fprintf(&table, "{directSweep%d, screenedSweep%[1]d},\n", j+1)
		check(sweep.Execute(&bodies, columns))
	}
	return "// narrowSweeps are for each width of the state up to a part.\n" +
		"var narrowSweeps = [...]sweeps{\n" + table.String() + "}\n" + bodies.String()
}

// sumText adds the terms first, first+step, … in the same order as total.
func sumText(format string, width, first, step int) string {
	if first+step >= width {
		return fmt.Sprintf(format, first)
	}
	return "(" + sumText(format, width, first, 2*step) + " + " + sumText(format, width, first+step, 2*step) + ")"
}
