"""From a cap's raw EEG to the type of stress."""
