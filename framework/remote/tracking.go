package remote

import (
	"errors"
	"fmt"
	"slices"

	"github.com/ccvmin/ccvmin/framework"
	pb "github.com/ccvmin/ccvmin/internal/pluginpb"
)

// This file converts what a plugin sees of the search: the view, nodes with their data, and outcomes.

func sameView(a, b framework.View) bool {
	return a.Cutoff == b.Cutoff && a.Residual == b.Residual && a.Nodes == b.Nodes && slices.Equal(a.Best, b.Best)
}

func packView(view *framework.View) *pb.View {
	return &pb.View{Cutoff: view.Cutoff, Best: pack(view.Best), Residual: view.Residual, Nodes: view.Nodes}
}

func unpackView(view *framework.View, message *pb.View, dim int) error {
	*view = framework.View{
		Cutoff:   message.Cutoff,
		Best:     make([]float64, dim),
		Residual: message.Residual,
		Nodes:    message.Nodes,
	}
	return unpackInto(view.Best, message.Best, "coordinates")
}

// packTracked is packBoxes with the nodes.
func packTracked(boxes *framework.Boxes) *pb.Boxes {
	ids := make([]int64, 0, 2*len(boxes.Nodes))
	for _, node := range boxes.Nodes {
		ids = append(ids, node.ID, node.Parent)
	}
	message := packBoxes(boxes)
	message.Nodes = pack(ids)
	return message
}

// unpackTracked is unpackBoxes with the nodes. If they are wanted and the host
// is too old to send any, every box is without identity.
func unpackTracked(message *pb.Boxes, dim int, wanted bool) (*framework.Boxes, error) {
	boxes, err := unpackBoxes(message, dim)
	if err != nil || !wanted {
		return boxes, err
	}
	ids := make([]int64, 2*boxes.Len())
	if len(message.GetNodes()) > 0 {
		err = unpackInto(ids, message.GetNodes(), "nodes")
	}
	for pair := range slices.Chunk(ids, 2) {
		boxes.Nodes = append(boxes.Nodes, framework.Node{ID: pair[0], Parent: pair[1]})
	}
	return boxes, err
}

func packData(message *pb.Boxes, nodes []framework.Node, dataOf func(framework.Node) []float64) {
	var values []float64
	sizes := make([]int32, len(nodes))
	for i, node := range nodes {
		data := dataOf(node)
		values = append(values, data...)
		sizes[i] = int32(len(data))
	}
	message.DataSizes, message.Data = pack(sizes), pack(values)
}

// unpackData hands a message's data down to some nodes, in the name of a bound.
func unpackData(nodes []framework.Node, message *pb.Boxes, bound *framework.Setup) error {
	if len(message.GetDataSizes()) == 0 {
		return nil
	}
	sizes := make([]int32, len(nodes))
	values, err := unpack[float64](message.Data, "data")
	if err := errors.Join(err, unpackInto(sizes, message.DataSizes, "sizes of data")); err != nil {
		return err
	}
	for i, size := range sizes {
		if int(size) > len(values) {
			return fmt.Errorf("its data end before those of box %d", i)
		}
		if size > 0 || size == 0 && bound.Inherited(nodes[i]) != nil {
			bound.HandDown(&nodes[i], values[:size])
			values = values[size:]
		}
	}
	return nil
}

func packOutcomes(outcomes *framework.Outcomes) *pb.Outcomes {
	return &pb.Outcomes{Boxes: packTracked(&outcomes.Boxes), Parent: pack(outcomes.Parent), Fates: pack(outcomes.Fates)}
}

func unpackOutcomes(message *pb.Outcomes, dim int) (*framework.Outcomes, error) {
	boxes, err := unpackTracked(message.GetBoxes(), dim, true)
	if err != nil {
		return nil, err
	}
	outcomes := &framework.Outcomes{
		Children: framework.Children{Boxes: *boxes, Parent: make([]int32, boxes.Len())},
		Fates:    make([]framework.Fate, boxes.Len()),
	}
	return outcomes, errors.Join(
		unpackInto(outcomes.Parent, message.GetParent(), "parents"),
		unpackInto(outcomes.Fates, message.GetFates(), "fates"),
	)
}
