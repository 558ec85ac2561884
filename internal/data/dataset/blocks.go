package dataset

import (
	"fmt"
	"maps"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/ccvmin/ccvmin/internal/base/display"
	"github.com/ccvmin/ccvmin/internal/data/table"
	"github.com/ccvmin/ccvmin/internal/data/xlsx"
)

// readBlocks labels each row with the values of its keys.
func (d *Dataset) readBlocks() error {
	if len(d.designKeys) == 0 {
		return nil
	}
	var design, responses [][]string
	for k := range d.designKeys {
		ofDesign, ofResponses, err := d.readKey(k)
		if err != nil {
			return err
		}
		design = append(design, ofDesign)
		responses = append(responses, ofResponses)
	}
	d.keys.design, d.keys.responses = design, responses
	d.Problem.DesignBlocks = joinKeys(design)
	d.Problem.ResponseBlocks = joinKeys(responses)
	if d.Problem.Pairs != 0 {
		d.noteLoneBlocks()
	} else if d.ownKeys() {
		if err := d.checkBlockSizes(); err != nil {
			return err
		}
	}
	d.labelDatesByNumber()
	return nil
}

// labelDatesByNumber renames the blocks of a single key of a workbook's dates
// by their stored numbers. Checkpoints and studies know their data by those labels.
func (d *Dataset) labelDatesByNumber() {
	key := d.designKeys[0]
	if len(d.designKeys) > 1 || !key.HasDates() {
		return
	}
	rows := firstRows(d.Problem.DesignBlocks)
	numbers := map[string]string{}
	taken := map[string]bool{}
	for label, row := range rows {
		name := label
		if cell := d.design.Cell(key, row); cell.Kind == xlsx.Date {
			name = display.Exact(cell.Number)
			numbers[label] = name
		}
		if taken[name] {
			return // two blocks would become one
		}
		taken[name] = true
	}
	rename(d.Problem.DesignBlocks, numbers)
	rename(d.Problem.ResponseBlocks, numbers)
}

// rename replaces the labels that have a new name.
func rename(labels []string, names map[string]string) {
	for i, label := range labels {
		if name, found := names[label]; found {
			labels[i] = name
		}
	}
}

// blankKeyAdvice is as table.Labels takes it.
func (d *Dataset) blankKeyAdvice() string {
	if d.spec.BlankBlock {
		return ""
	}
	return "fill it in, give --blank-block to let the rows without a key form one block, " +
		"or give --drop-missing to leave them out"
}

// One program writes 7 where another writes 7.0.
var wholeNumber = regexp.MustCompile(`^(-?\d+)[.,]0$`)

func (d *Dataset) keyLabels(t *table.Table, c *table.Column) ([]string, error) {
	labels, err := t.Labels(c, d.blankKeyAdvice())
	if d.ownKeys() {
		for i, label := range labels {
			if whole := wholeNumber.FindStringSubmatch(label); whole != nil {
				labels[i] = whole[1]
			}
		}
	}
	noteSimilarLabels(t, c, labels)
	return labels, err
}

// readKey returns the labels of one key on both sides, spelt alike.
func (d *Dataset) readKey(k int) (design, responses []string, err error) {
	design, err = d.keyLabels(d.design, d.designKeys[k])
	sameCells := !d.ownKeys() && d.design.Rows == d.responses.Rows
	if err != nil || sameCells {
		return design, design, err
	}
	responses, err = d.keyLabels(d.responses, d.responseKeys[k])
	if err != nil {
		return nil, nil, err
	}
	d.respell(k, design, responses)
	return design, responses, nil
}

// respell gives a response the design's label for the same date or number, such
// as 2024-03-01 for 1.3.2024. It never joins labels that either file tells apart.
func (d *Dataset) respell(k int, design, responses []string) {
	inDesign, inResponses := firstRows(design), firstRows(responses)
	// Only the labels that the other side lacks are in question.
	byValue := func(t *table.Table, c *table.Column, own, other map[string]int) map[string][]string {
		labels := map[string][]string{}
		for label, row := range own {
			if _, shared := other[label]; !shared {
				value := t.ValueOf(c, row)
				labels[value] = append(labels[value], label)
			}
		}
		return labels
	}
	wanted := byValue(d.design, d.designKeys[k], inDesign, inResponses)
	spelling := map[string]string{}
	for value, labels := range byValue(d.responses, d.responseKeys[k], inResponses, inDesign) {
		if len(labels) == 1 && len(wanted[value]) == 1 {
			spelling[labels[0]] = wanted[value][0]
		}
	}
	rename(responses, spelling)
}

// firstRows returns where each label first occurs.
func firstRows(labels []string) map[string]int {
	rows := map[string]int{}
	for i, label := range slices.Backward(labels) {
		rows[label] = i
	}
	return rows
}

// joinKeys makes one label of each row's keys. Different keys give different labels.
func joinKeys(keys [][]string) []string {
	if len(keys) == 1 {
		return keys[0]
	}
	labels := make([]string, len(keys[0]))
	parts := make([]string, len(keys))
	for i := range labels {
		for k, key := range keys {
			parts[k] = key[i]
			if strings.ContainsAny(key[i], `,"`) {
				parts[k] = strconv.Quote(key[i])
			}
		}
		labels[i] = strings.Join(parts, ", ")
	}
	return labels
}

// blockSizes counts the rows with each label.
func blockSizes(labels []string) map[string]int {
	sizes := map[string]int{}
	for _, label := range labels {
		sizes[label]++
	}
	return sizes
}

// checkBlockSizes makes sure that both files have as many rows of each block.
func (d *Dataset) checkBlockSizes() error {
	design, responses := blockSizes(d.Problem.DesignBlocks), blockSizes(d.Problem.ResponseBlocks)
	if maps.Equal(design, responses) {
		return nil
	}
	all := slices.Concat(slices.Sorted(maps.Keys(design)), slices.Sorted(maps.Keys(responses)))
	label := all[slices.IndexFunc(all, func(label string) bool { return design[label] != responses[label] })]
	stranger := slices.IndexFunc(all, func(other string) bool { return design[other] == 0 && other != label })
	advice := ""
	if d.design.Rows != d.responses.Rows {
		advice = d.adviseOnSurplus()
	} else if stranger >= 0 {
		advice = fmt.Sprintf("; only the latter has %q. Spell the keys alike, and dates like 2024-03-01", all[stranger])
	}
	return fmt.Errorf("block %q of column %q has %d rows in %s but %d in %s%s",
		label, strings.Join(table.Names(d.designKeys), ", "),
		design[label], d.design.File, responses[label], d.responses.File, advice+d.spec.Read.SurplusAdvice())
}

// noteLoneBlocks warns of the blocks that one side lacks, since their keys may be misspelt.
func (d *Dataset) noteLoneBlocks() {
	design := loneLabels(d.Problem.DesignBlocks, d.Problem.ResponseBlocks, d.keys.design)
	responses := loneLabels(d.Problem.ResponseBlocks, d.Problem.DesignBlocks, d.keys.responses)
	var faults []string
	if len(design) > 0 {
		faults = append(faults, fmt.Sprintf("block %q has no response%s", design[0], andMore(design)))
	}
	if len(responses) > 0 {
		faults = append(faults, fmt.Sprintf("block %q of %s has no design row%s",
			responses[0], d.responses.File, andMore(responses)))
	}
	if faults != nil {
		d.design.Notef("lone_block", "%s, so their rows are left out; if a key is misspelt, spell them alike",
			strings.Join(faults, ", and "))
	}
}

// loneLabels returns the labels that the other side lacks, but for those of rows without a key.
func loneLabels(labels, others []string, keys [][]string) (lone []string) {
	known := firstRows(others)
	for i, label := range labels {
		if _, found := known[label]; !found && !lacksKey(keys, i) {
			lone = append(lone, label)
			known[label] = i
		}
	}
	return lone
}

func lacksKey(keys [][]string, row int) bool {
	return slices.ContainsFunc(keys, func(labels []string) bool { return labels[row] == table.BlankLabel })
}

func andMore(labels []string) string {
	if len(labels) == 1 {
		return ""
	}
	return fmt.Sprintf(" (like %d more)", len(labels)-1)
}
