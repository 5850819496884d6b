"""The records that hold a world. Kernels get arrays of them, and allocate nothing.

Spatial vectors have the linear part first and world axes. They are taken about the origin of
their tree's root, so that precision does not depend on how far the robot has walked.
"""

import numpy as np

from surefoot.core.layout import record_type

WORLD = record_type(
    dt=float,
    gravity=(3,),
    friction=float,  # between two shapes that state none
    no_slip=bool,
    among_bodies=bool,  # whether any two bodies can touch
    steps=int,
    contact_count=int,
    runaway=int,  # the first body whose motion has stopped making sense
    # How the solver is faring, summed over all steps.
    rounds=int,
    sweeps=int,
    unconverged_steps=int,
)

# The floating base of a tree. Its bodies are first_body <= i < end_body, parents first.
BASE = record_type(
    first_body=int,
    end_body=int,
    fixed=bool,  # its root never moves
    held=bool,  # none of it moves for now
    weight=float,  # 1, or 0 if gravity spares it
    # The collision groups: a tree of its own group, and then how the group is laid out.
    leader=int,
    member_end=int,
    contact_end=int,
    position=(3,),
    xyzw=(4,),
    linear_velocity=(3,),
    angular_velocity=(3,),
    external_wrench=(6,),
    inverse_inertia=(6, 6),  # of the whole articulated tree
)

BODY = record_type(
    parent=int,
    base=int,
    # Passes take the bodies level by level, so that the processor can work on all limbs at once.
    visit=int,  # the body whose turn has this record's index
    slides=bool,
    # A spherical joint is three bodies, numbered 1 to 3 here, that turn about the child's axes.
    # Their positions are its rotation vector, so it has no singular posture.
    ball=int,
    R_parent_joint=(3, 3),
    per_sine=(3, 3),  # R_parent_body = R_parent_joint + sin q per_sine + (1 - cos q) per_versine
    per_versine=(3, 3),
    joint_in_parent=(3,),
    axis=(3,),
    mass=float,
    centre=(3,),
    tensor=(3, 3),
    first_gauge=int,
    end_gauge=int,
    position=float,  # of its joint
    velocity=float,
    # Found by the kinematics pass.
    R=(3, 3),
    origin=(3,),
    S=(6,),  # twist per unit of joint velocity
    twist=(6,),
    bias_acceleration=(6,),
    rigid_inertia=(6, 6),
    bias_impulse=(6,),  # needed to keep every joint's velocity for one step
    # The joint's present linear law: impulse = drive - added_inertia * change; or, if it is
    # locked, change = forced_change.
    drive=float,
    added_inertia=float,
    locked=bool,
    forced_change=float,
    # Found by the articulated-body passes.
    inertia=(6, 6),
    H=(6,),  # inertia S
    D=float,  # S . H
    mobility=float,  # 1 / (D + added_inertia), or 0 if locked
    impulse=(6,),
    twist_change=(6,),
    change=float,  # of the joint's velocity
    joint_impulse=float,
    slot=int,
)

# What stands between a motor and its body's joint: rotor, friction, backlash and end stops.
GEAR = record_type(
    lower=float,
    upper=float,
    half_backlash=float,
    armature=float,
    stiffness=float,  # of a spring that pulls the joint to `target`
    target=float,
    play=float,  # joint minus rotor position, within +-half_backlash
    rotor_velocity=float,
    load=float,  # torque passed to the joint in the last step
    # Set before each step, by a servo or directly.
    torque=float,
    damping=float,
    friction=float,
    # The mode: each is -1, 0 or 1.
    flank=int,  # which end of the backlash is in mesh
    slip=int,  # which way the rotor turns
    stop=int,  # which end stop holds the joint
    # Constant during a step.
    inertia=float,
    momentum=float,
    friction_impulse=float,
    slack_low=float,  # range of joint minus rotor velocity
    slack_high=float,
    lowest_velocity=float,
    highest_velocity=float,
)

SERVO = record_type(
    body=int,
    upstream=int,  # the servo that feeds this one's power
    supply=float,  # [V], if none does
    wire_resistance=float,
    zero_offset=float,
    encoder_step=float,
    gain=float,  # duty per radian
    max_duty=float,
    torque_constant=float,
    back_emf=float,
    conductance=float,  # of the cold winding
    dry_friction=float,
    viscous_friction=float,
    stribeck_friction=float,
    stribeck_speed=float,
    load_friction=float,
    load_stribeck=float,
    load_squared=float,
    warming=float,  # the warmth that a watt adds in a step
    cooling=float,  # the share of it that a step takes away
    warmth=float,  # the share by which the winding's resistance has grown
    warm_conductance=float,
    encoder=float,
    duty=float,
    voltage=float,
    # This servo and those after it draw chain_conductance * upstream voltage - chain_current.
    chain_conductance=float,
    chain_current=float,
)

COULOMB, NO_SLIP, SPRING = range(3)

CONTACT = record_type(
    shape=int,
    other_shape=int,
    point=(3,),  # in the world
    axes=(3, 3),  # rows: the normal, then two tangents
    gap=float,
    approach=float,  # the speed at which that closes
    sole=int,  # the soft sole that it presses, at these nodes, in these shares
    nodes=np.dtype((np.int64, 3)),
    weights=(3,),
    # Set once all are found.
    body=int,  # pushed along the normal
    other=int,  # pushed the other way; NOTHING for whatever cannot move
    law=int,
    friction=float,
    softness=float,  # velocity per impulse that a spring adds
    target=(3,),  # the velocity, along `axes`, that it must at least reach
    rebound=float,  # the target of the next step, if this one stops an impact
    impulse=(3,),  # along `axes`
    drift=float,  # how far away it may be found again in the next step
    next=int,  # another contact of the same shape
    # Set by the solver.
    slot=int,
    other_slot=int,
    arm=(3,),
    other_arm=(3,),
    sole_axes=(3, 3),  # `axes` in the sole's frame
    W=(3, 3),  # velocity per impulse, along `axes`
    inverse_W=(3, 3),
    last_impulse=(3,),
    move=(3,),
    slip_ratio=float,  # sliding speed per tangential impulse
)

MOST_NODES = 160  # on the underside of a soft sole

# An elastic sole without mass, in the frame of the shape that bounds it.
SOLE = record_type(
    shape=int,
    node_count=int,
    triangle_count=int,
    bead=float,  # the radius of the spheres that stand for its nodes
    spacing=float,  # of the points along an edge that crosses it
    retained=float,  # the share of its displacement that outlasts a step without load
    rest=(MOST_NODES, 3),
    displacement=(MOST_NODES, 3),
    velocity=(3 * MOST_NODES,),  # of the nodes, over this step
    triangles=np.dtype((np.int64, (2 * MOST_NODES, 3))),
)

# A user's hand, joined to one body by a spring at each of its anchors.
POINTER = record_type(
    shape=int,  # that it holds, or NOTHING
    anchor_count=int,
    anchors=(4, 3),  # in that shape's frame
    handles=(4, 3),  # where the springs end, in the world
    goals=(4, 3),  # where the user has put those
    stiffness=float,  # of each spring, as are the next two
    damping=float,
    most_force=float,
    wrench=(6,),  # on the user, about the middle of the handles: the mean over the tick
)

# A body in contact. The solver works on these alone, however many points each one has.
SLOT = record_type(
    body=int,
    first_sibling=int,  # the slots of the same tree
    end_sibling=int,
    twist=(6,),
    last_twist=(6,),
    move=(6,),
    root_wrenches=(6, 6),  # what reaches the root of each unit wrench on this body
)

SENSORS = record_type(
    base=int,
    imu_in_trunk=(3,),
    imu_velocity=(3,),  # in world axes, after the last step
    gyro=(3,),  # means over the control tick, in the trunk's axes
    accel=(3,),
    jolt=float,  # the largest vertical acceleration in any step of the tick
)

# In the frame of its foot's body.
GAUGE = record_type(
    place=(3,),
    axis=(3,),  # the sole's normal
    radius=float,  # of a ball around it, which feels a push from any side
    spread=(3,),  # its share of a force, per metre by which that is away from a cleat
    force=float,
    excess=float,  # the part of `force` that only twists the sole
)

FORCE_SENSOR = record_type(
    body=int,
    R_body_sensor=(3, 3),
    place=(3,),
    wrench=(6,),  # the mean over the control tick, in its own frame
)
