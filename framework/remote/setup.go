package remote

import (
	"errors"
	"fmt"
	"time"

	"github.com/ccvmin/ccvmin/framework"
	"github.com/ccvmin/ccvmin/framework/kernel"
	"github.com/ccvmin/ccvmin/internal/base/numeric"
	pb "github.com/ccvmin/ccvmin/internal/pluginpb"
)

// This file converts what passes before the first batch: a plugin's description, and its setup.

func packValue(v framework.Value) *pb.Value {
	switch v.Type() {
	case framework.BoolType:
		return &pb.Value{Value: &pb.Value_Boolean{Boolean: v.Bool()}}
	case framework.IntType:
		return &pb.Value{Value: &pb.Value_Integer{Integer: v.Int()}}
	case framework.FloatType:
		return &pb.Value{Value: &pb.Value_Number{Number: v.Float()}}
	case framework.DurationType:
		return &pb.Value{Value: &pb.Value_Nanoseconds{Nanoseconds: int64(v.Duration())}}
	default:
		return &pb.Value{Value: &pb.Value_Text{Text: v.Text()}}
	}
}

func unpackValue(message *pb.Value) framework.Value {
	switch v := message.GetValue().(type) {
	case *pb.Value_Boolean:
		return framework.Bool(v.Boolean)
	case *pb.Value_Integer:
		return framework.Int(v.Integer)
	case *pb.Value_Number:
		return framework.Float(v.Number)
	case *pb.Value_Nanoseconds:
		return framework.Duration(time.Duration(v.Nanoseconds))
	case *pb.Value_Text:
		return framework.Text(v.Text)
	}
	return framework.Value{}
}

func packDescription(p framework.Plugin) *pb.Description {
	description := &pb.Description{
		Kind:   string(p.Kind()),
		Name:   p.Name,
		Doc:    p.Doc,
		Rounds: p.Schedule.Rounds,
		Share:  p.Schedule.Share,
		Every:  p.Schedule.Every,
	}
	for _, o := range p.Options {
		description.Options = append(description.Options, &pb.Option{
			Name: o.Name, Doc: o.Doc, Default: packValue(o.Default), Choices: o.Choices, Min: o.Min, Max: o.Max,
		})
	}
	return description
}

// unpackDescription returns a plugin whose sessions run in the program.
func (p *program) unpackDescription(description *pb.Description) (framework.Plugin, error) {
	plugin := framework.Plugin{
		Name:     description.Name,
		Doc:      description.Doc,
		Schedule: framework.Schedule{Rounds: description.Rounds, Share: description.Share, Every: description.Every},
		New:      p.constructor(framework.Kind(description.Kind)),
	}
	for _, o := range description.Options {
		plugin.Options = append(plugin.Options, framework.Option{
			Name: o.Name, Doc: o.Doc, Default: unpackValue(o.Default), Choices: o.Choices, Min: o.Min, Max: o.Max,
		})
	}
	if err := plugin.Validate(); err != nil {
		return plugin, fmt.Errorf("it describes itself wrongly (kind %q): %w", description.Kind, err)
	}
	return plugin, nil
}

func packSetup(s *framework.Setup) *pb.Setup {
	in := s.Instance
	starts := make([]int32, len(in.BlockStart))
	for b, start := range in.BlockStart {
		starts[b] = int32(start)
	}
	options := map[string]*pb.Value{}
	for name, value := range s.Options {
		options[name] = packValue(value)
	}
	return &pb.Setup{
		Rows:       int32(in.Rows),
		Rank:       int32(in.Rank),
		Responses:  int32(in.Responses),
		U:          pack(in.U),
		Y:          pack(in.Y),
		BlockStart: pack(starts),
		Slack:      in.Slack,
		Options:    options,
		Kernel:     string(s.Kernel),
	}
}

// unpackSetup leaves the Assigner to the caller.
func unpackSetup(message *pb.Setup, plugin framework.Plugin) (*framework.Setup, error) {
	in, err := unpackInstance(message)
	if err != nil {
		return nil, err
	}
	isa, err := kernel.ISA(message.Kernel).Resolve()
	if err != nil { // this program may be built without the host's kernels
		isa = kernel.Go
	}
	// A later host may have further keys, which are no concern of this plugin.
	given := framework.Options{}
	for _, key := range plugin.Keys() {
		if value, ok := message.Options[key.Name]; ok {
			given[key.Name] = unpackValue(value)
		}
	}
	options, err := plugin.Resolve(given)
	return &framework.Setup{Instance: in, Options: options, Kernel: isa}, err
}

func unpackInstance(message *pb.Setup) (*framework.Instance, error) {
	u, uErr := unpack[float64](message.U, "basis vectors")
	y, yErr := unpack[float64](message.Y, "responses")
	starts, startsErr := unpack[int32](message.BlockStart, "blocks")
	if err := errors.Join(uErr, yErr, startsErr); err != nil {
		return nil, err
	}
	in := &framework.Instance{
		Rows:      int(message.Rows),
		Rank:      int(message.Rank),
		Responses: int(message.Responses),
		U:         u,
		Y:         y,
		Slack:     message.Slack,
	}
	for _, start := range starts {
		in.BlockStart = append(in.BlockStart, int(start))
	}
	if !consistent(in) {
		return nil, errors.New("the sizes of the instance disagree")
	}
	return in, nil
}

func consistent(in *framework.Instance) bool {
	return in.Rows > 0 && in.Rank > 0 && in.Responses > 0 &&
		len(in.U) == in.Rows*in.Rank && len(in.Y) == in.Rows*in.Responses &&
		numeric.RisesFromZeroTo(in.Rows, in.BlockStart)
}
