"""Host tools behind the `abi` command."""
