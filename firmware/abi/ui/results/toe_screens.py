"""A toe result on the LCD: the ABI's pages, which show whichever index a leg has."""

from abi.ui.results import abi_screens

pages = abi_screens.pages
