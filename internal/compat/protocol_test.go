package compat

import (
	"fmt"
	"testing"

	"google.golang.org/protobuf/reflect/protodesc"

	"github.com/ccvmin/ccvmin/internal/pluginpb"
)

func TestThePluginProtocolOnlyGrows(t *testing.T) {
	file := protodesc.ToFileDescriptorProto(pluginpb.File_ccvmin_plugin_plugin_v1_proto)
	var names []string
	for _, service := range file.GetService() {
		for _, call := range service.GetMethod() {
			names = append(names, fmt.Sprintf("%s.%s(%s, stream=%v) (%s, stream=%v)", service.GetName(), call.GetName(),
				call.GetInputType(), call.GetClientStreaming(), call.GetOutputType(), call.GetServerStreaming()))
		}
	}
	for _, message := range file.GetMessageType() {
		for _, field := range message.GetField() {
			names = append(names, fmt.Sprintf("%s.%s = %d %s %s%s", message.GetName(), field.GetName(),
				field.GetNumber(), field.GetLabel(), field.GetType(), field.GetTypeName()))
		}
	}
	Hold(t, "protocol", names)
}
