"""`pigou uncertainty`: intervals for the policy when guessed figures are drawn from ranges."""

from argparse import Namespace

from equilibrium.commands import Commands, Exit, studies


def register(commands: Commands) -> None:
    parser = studies.add_study(
        commands,
        "uncertainty",
        "draw guessed figures from ranges, and see how the policy spreads",
        "--range SETTING LOW [LIKELIEST] HIGH",
        'maize --range freight 0.7 1.3 --range "each supply_response" 0.5 1 2',
    )
    add = parser.add_argument
    add(
        "--range",
        nargs="+",
        action="append",
        required=True,
        metavar=("SETTING", "VALUE"),
        help='LOW HIGH is uniform, and LOW LIKELIEST HIGH triangular; "each SETTING" draws every place apart',
    )
    add("--draws", type=int, default=1000, metavar="N", help="the number of draws (1000)")
    add("--seed", type=int, default=0, metavar="N", help="the same seed gives the same draws (0)")
    add("--coverage", default="0.9", metavar="SHARE", help="the share of draws in each interval (0.9)")
    studies.add_running_options(parser)
    parser.set_defaults(run=run)


def run(arguments: Namespace) -> Exit:
    from equilibrium.api.studies import uncertainty
    from equilibrium.studies.shocks.values import read_values

    for words in arguments.range:
        studies.check_shape(words, "--range", "LOW [LIKELIEST] HIGH")
    ranges = studies.once_each(read_values(words[0], words[1:]) for words in arguments.range)
    coverage = studies.read_number(arguments.coverage, "--coverage")
    (scenario,) = studies.open_study(arguments, arguments.scenario)
    with studies.running(
        arguments, scenario, "uncertainty", ranges, arguments.draws, arguments.seed
    ) as options:
        study = uncertainty(
            scenario, ranges, draws=arguments.draws, seed=arguments.seed, coverage=coverage, **options
        )
        studies.deliver(study, arguments, scenario)
    return studies.verdict(study.counts)
