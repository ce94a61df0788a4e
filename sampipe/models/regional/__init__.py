"""The regional model of Stodick, Holland and Devadoss, as listed in the SNAP study."""
