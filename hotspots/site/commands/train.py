"""`stressmap train`: train, adapt or calibrate a detector on a study folder."""

import json
from argparse import Namespace

from analysis.stress.calibration import calibrate, feature_sets_of, starting_point
from analysis.stress.catalogue import load_detector
from analysis.stress.learners.methods import METHODS
from analysis.stress.learners.recipe import Recipe
from analysis.stress.training import examples_for, target_from, train
from analysis.stress.training_data.feature_table import examples_of
from hotspots.site.commands.validate import in_words, recipe_from, wearings_from
from hotspots.site.terminal import output_file, progress_bar, warn


def run(arguments: Namespace) -> None:
    recipe = recipe_from(arguments, "adversarial" if arguments.target else Recipe.method)
    adapts = arguments.target and METHODS[recipe.method].adapts and not arguments.calibrate
    if arguments.target and not adapts:
        warn(["--target is not used: only the method adversarial adapts to it."])
    with output_file(arguments.output) as output:
        if arguments.calibrate:
            base = starting_point(load_detector(arguments.model))
            own = (wearing for wearing in wearings_from(arguments) if wearing.participant == arguments.calibrate)
            output.write(calibrate(base, examples_of(own, feature_sets_of(base))).to_bytes())
            return
        target = target_from(wearings_from(arguments, arguments.target)) if adapts else None
        examples = examples_for(wearings_from(arguments), recipe)
        with progress_bar("Training") as progress:
            detector, report = train(examples, recipe, progress, target)
        output.write(detector.to_bytes())
    if arguments.json:
        print(json.dumps(report))
    else:
        print(f"Trained {report['method']} on {report['trained_on']['windows']:,} windows.")
        if adapted := report.get("adapted_to"):
            print(f"Adapted to {adapted['windows']:,} unlabelled windows of {len(adapted['participants'])} people.")
        print(in_words(report["validation"]) if "validation" in report else f"Not validated. {report['not_validated']}")
