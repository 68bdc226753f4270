"""From a drop of files to scored trips: whose each file is, the `score` job, and the upload pages."""
