#!/bin/sh
# Regenerates the Go and Python code for the plugin protocol. Needs protoc.
set -eu
cd "$(dirname "$0")/.."
module=github.com/ccvmin/ccvmin
protoc -I proto ccvmin_plugin/plugin_v1.proto \
  --plugin=protoc-gen-go="$(go tool -C tools -n protoc-gen-go)" --go_out=module=$module:. \
  --plugin=protoc-gen-go-grpc="$(go tool -C tools -n protoc-gen-go-grpc)" --go-grpc_out=module=$module:. \
  --python_out=python --pyi_out=python
