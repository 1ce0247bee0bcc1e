# The host port.
