"""`python -m cupola.upmix.training`: trains a model and writes it as ONNX."""

from argparse import ArgumentParser, Namespace
from pathlib import Path

from cupola.errors import CupolaError
from cupola.extras import require
from cupola.files.disk.atomic import write_atomically


def main(arguments: list[str] | None = None) -> None:
    parser = ArgumentParser(prog="python -m cupola.upmix.training", description=__doc__)
    add = parser.add_argument
    add("work", type=Path, help="the folder for checkpoints; training resumes from the last")
    add("-o", "--output", type=Path, required=True, help="the ONNX file to write")
    add("--sounds", type=Path, nargs="*", default=[], help="folders of audio to train on")
    add("--validation", type=Path, nargs="*", default=[], help="folders of other audio")
    add("--size", choices=["narrow", "thesis"], default="narrow")
    add("--minutes", type=float, default=45.0, help="how long to train, by the clock")
    add("--threads", type=int, default=1)
    add("--bfloat16", action="store_true", help="faster, on processors that have it")
    options = parser.parse_args(arguments)
    if not (options.minutes > 0 and options.threads > 0):
        parser.error("--minutes and --threads must be above 0")

    try:
        require("Training", "torch", "onnx")
        _run(options)
    except CupolaError as error:
        parser.exit(2, f"{error}\n")


def _run(options: Namespace) -> None:
    import torch

    from cupola.upmix.training.fitting import TrainingPlan, to_onnx, train
    from cupola.upmix.training.sounds import recordings

    torch.set_num_threads(options.threads)
    plan = TrainingPlan(options.size, options.minutes, bfloat16=options.bfloat16)
    sounds, others = recordings(options.sounds), recordings(options.validation)
    best = train(plan, sounds, others, options.work, lambda line: print(line, flush=True))
    write_atomically(options.output, to_onnx(best))


if __name__ == "__main__":
    main()
