package main

import (
	"testing"

	"github.com/ccvmin/ccvmin/framework/plugintest"
)

func TestContract(t *testing.T) { plugintest.Run(t, Plugin) }
