"""What the guide sheet says of the rules that the example plant uses. Each entry is a table, a topic and a text."""

EXAMPLE_RULES = (
    (
        "machines",
        "hold times",
        "A granulator may stand dirty for 3 days and clean for 7. The plan cleans it in time, also after its last lot, "
        "and adds a reclean if it has stood clean for too long. Most machines were cleaned on Friday (last_used).",
    ),
    (
        "campaign_limits",
        "campaigns",
        "A press gets a major clean after 4 lots or 5 days, as the machines table says. For the potent cardelix and "
        "estrafen it is 2 lots or 3 days, in all of manufacturing.",
    ),
    (
        "changeover_rules",
        "changeovers",
        "On a press, the times for a new active ingredient and for new punches add up. The rule for potent ingredients "
        "is more specific than * to *, so it wins. The packaging lines take the longest of their rules (combine).",
    ),
    (
        "changeover_rules",
        "a ban",
        "No press goes from a potent ingredient straight to dolmira, which is for children. To see the rules of a "
        "changeover:  pharmsched validate plant.xlsx --changeover cardelix alvorin",
    ),
    (
        "products",
        "languages",
        "The Italian and German packs of a product are one family, but the line is cleared between them. The plan "
        "shows them as 'alvorin (it)' and 'alvorin (de)'.",
    ),
    ("products", "yield", "97% of a bulk lot is good, and a pack takes 30 units. You are warned if a lot falls short."),
    ("machines", "rooms", "compactor1 and mill2 share a room, as do the sorters. A room holds one family at a time."),
    ("machines", "loads", "dryer4 is a tray oven for 700 kg. Two lots of one family can dry in it together (size)."),
    (
        "lags",
        "lags",
        "Wet granules must be pressed or filled within 14 days of the start of granulation. The inspection of an "
        "uncoated product may begin 2 hours after its pressing or filling has.",
    ),
    (
        "recipes",
        "one vessel, no machine",
        "A dry product is blended in the blender of its premix (same_machine_as). The release takes 2 of the "
        "laboratory's working days and no machine, for any number of lots at once.",
    ),
    ("maintenance", "maintenance", "Each task may fall anywhere in its week. The fixed turret service is downtime."),
    ("stock", "expiry", "The coating premix in stock expires on 20 January, so it is used before the next delivery."),
    (
        "workers",
        "cleaners and crews",
        "Two cleaners with no names (head_count) clean the wet machines on the late shift, and run none. Three people "
        "set a press up in 75% of the time of two. Estrafen is weighed by two (crew, in the recipes).",
    ),
    ("qualifications", "a trainee", "weigher-late1 may also use the counters from the second week on."),
    (
        "overtime",
        "overtime",
        "Four packers can work any Saturday morning, with their lines open. The plan orders a Saturday only if that "
        "makes an order less late.",
    ),
    (
        "shift_choices",
        "shifts to choose",
        "relief-late1 can take the night shift in any week, at a cost. No choice leaves anyone less than 11 hours of "
        "rest (min_rest, in the settings).",
    ),
    ("settings", "margin", "The plan tries to end each order 8 hours before its date. One that ends later is at risk."),
)
