/**
 * Lays out the copies of fractional repetition codes so that recovering any one node costs least. No I/O.
 *
 * <p>docs/repetition.md explains the problems that these comments name: MFR, MFR-VPF, MFR-NB and MFR-NN.
 */
@NullMarked
package io.rackweave.config.layout;

import org.jspecify.annotations.NullMarked;
