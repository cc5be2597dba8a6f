package main

import "github.com/spf13/cobra"

const taskCommand = "__task"

func (a *app) clusterCommand() *cobra.Command { return &cobra.Command{Use: "cluster"} }
func (a *app) taskCommand() *cobra.Command    { return &cobra.Command{Use: taskCommand} }
