"""Where treebanks come from: releases of Universal Dependencies, and the synthetic demo."""
