"""What OPT-EXT is: graphs, instances, allocations, the one evaluator, levels and bounds."""
