package levenberg

import (
	"math"

	"github.com/ccvmin/ccvmin/framework/kernel"
)

//go:generate go run -C ../../tools ./asmgen levenberg ../plugins/ub-levenberg

// A row holds one number for each point of a group.
type row = kernel.Row

const (
	// panelRows is the number of rows that multiply works on at once.
	panelRows = 8
	// The kernels take the waves in bands: the cosine and sine of four harmonics.
	bandWaves = 8
)

// routines are the kernels of one instruction set; tools/asmgen describes each. They do not check lengths.
type routines struct {
	multiply func(dst []row, panels []float32, x []row)
	waves    func(waves, turns []row, bands int)
	moments  func(dst []row, pairs []float32, waves []row)
	combine  func(dst, matrix, x []row, stride int)
}

func addMultiple(sum, x *row, factor float32) {
	for lane, value := range x {
		sum[lane] += factor * value
	}
}

// plain is the twin of the assembly.
var plain = &routines{
	multiply: func(dst []row, panels []float32, x []row) {
		clear(dst)
		for i := range dst {
			for k := range x {
				addMultiple(&dst[i], &x[k], panels[(i/panelRows*len(x)+k)*panelRows+i%panelRows])
			}
		}
	},
	waves: func(waves, turns []row, bands int) {
		for i := range turns {
			for lane, turn := range &turns[i] {
				sin, cos := math.Sincos(2 * math.Pi * float64(turn))
				wave := complex(1, 0)
				for f := 0; f < bands*bandWaves; f += 2 {
					wave *= complex(cos, sin)
					pair := waves[(f/bandWaves*len(turns)+i)*bandWaves+f%bandWaves:]
					pair[0][lane], pair[1][lane] = float32(real(wave)), float32(imag(wave))
				}
			}
		}
	},
	moments: func(dst []row, pairs []float32, waves []row) {
		rows := len(waves) / bandWaves
		for at := range dst {
			k, f := at/bandWaves, at%bandWaves
			for i := range rows {
				addMultiple(&dst[at], &waves[i*bandWaves+f], pairs[(k/2*rows+i)*2+k%2])
			}
		}
	},
	combine: func(dst, matrix, x []row, stride int) {
		for i := range dst {
			sum := dst[i]
			for k := range x {
				for lane, entry := range &matrix[i*stride+k] {
					sum[lane] += entry * x[k][lane]
				}
			}
			dst[i] = sum
		}
	},
}
