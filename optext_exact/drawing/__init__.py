"""Pictures of allocations."""
