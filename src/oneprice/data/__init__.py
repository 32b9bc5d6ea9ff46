"""Reading price files, transforming prices, and the catalogue of data sets."""
