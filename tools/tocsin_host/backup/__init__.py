"""Moving a panel's configuration and its whole store, as an image, from one place to another."""
