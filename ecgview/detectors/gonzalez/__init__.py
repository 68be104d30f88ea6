"""González and colleagues' detector of P waves."""
