"""`tocsin sim`: a rig run in real time, with its serial ports and its plant open to scripts."""
