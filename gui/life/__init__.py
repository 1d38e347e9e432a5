"""The Life page: ageing, usage profiles and the fleet plan."""
