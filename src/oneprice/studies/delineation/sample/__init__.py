"""The prices that are tested: all of them, and the block that the joint analyses share."""

from oneprice.studies.delineation.sample.prices import Sample, inputs, prepare
from oneprice.studies.delineation.sample.shared_periods import Block, common_block

__all__ = ["Block", "Sample", "common_block", "inputs", "prepare"]
