"""The pictures of `oneprice.convergence`."""
