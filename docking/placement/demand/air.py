"""An earlier address of `capacity.air`."""

from docking.placement.capacity.air import lone_rates_mbps as lone_rates_mbps
