"""From a drop (files uploaded together) to scored trips: assigning files, the `score` job, and the upload pages."""
