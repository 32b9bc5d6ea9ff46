"""The helpers of release 0.2.0 that only its notebooks call, laid out as in `oneprice.studies`."""
