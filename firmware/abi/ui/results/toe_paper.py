"""A toe result on paper: the ABI's report, which names and scales whichever index a leg has."""

from abi.ui.results import abi_paper

body = abi_paper.body
